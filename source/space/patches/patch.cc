#include <cutwind/space/patches/patch.h>

#include <algorithm>

namespace cutwind
{
  template <int dim>
  Patch<dim>::Patch(const Space<dim> &space, const ElementId element)
    : lowest_element(element)
    , donor_volume(space.geometry.volume(element))
  {
    members.push_back({element, space.geometry.grid.index(element), 1.});
  }

  template <int dim>
  Patch<dim>::Patch(const Space<dim> &space,
                    const Patch      &host,
                    const Patch      &joiner,
                    const Index<dim> &shift,
                    const bool        all_donate)
    : lowest_element(std::min(host.lowest_element, joiner.lowest_element))
    , donor_volume(host.donor_volume + (all_donate ? joiner.donor_volume : 0.))
  {
    members.reserve(host.members.size() + joiner.members.size());
    const auto add = [&](const Member &member, const bool may_donate) {
      const double share =
        may_donate && member.share > 0. ?
          space.geometry.volume(member.element) / donor_volume :
          0.;
      members.push_back(
        {member.element, member.position, share, std::make_unique<Fit>()});
    };
    for (const Member &member : host.members)
      add(member, true);
    for (const Member &member : joiner.members)
      {
        add(member, all_donate);
        for (unsigned int d = 0; d < dim; ++d)
          members.back().position[d] += shift[d];
      }
    Assert(std::abs(std::accumulate(members.begin(),
                                    members.end(),
                                    -1.,
                                    [](const double sum, const Member &member) {
                                      return sum + member.share;
                                    })) < 1e-12,
           dealii::ExcMessage("The donors' shares must add up to one."));
    fit(space);
  }

  template <int dim>
  bool
  Patch<dim>::may_unite(const Grid<dim>  &grid,
                        const Patch      &host,
                        const Patch      &joiner,
                        const Index<dim> &shift)
  {
    for (unsigned int d = 0; d < dim; ++d)
      {
        const int span = grid.periodic[d] ?
                           std::clamp(grid.n_cells[d] - 1, 1, max_span) :
                           max_span;
        for (const Member &a : host.members)
          for (const Member &b : joiner.members)
            if (std::abs(b.position[d] + shift[d] - a.position[d]) >= span)
              return false;
      }
    return true;
  }

  template <int dim>
  const typename Patch<dim>::Member *
  Patch<dim>::find(const ElementId element) const
  {
    const auto member =
      std::find_if(members.begin(), members.end(), [element](const Member &m) {
        return m.element == element;
      });
    return member == members.end() ? nullptr : &*member;
  }

  template <int dim>
  bool
  Patch<dim>::is_inner(const Member &member, const Face<dim> &face) const
  {
    // A periodic direction with one cell makes an element its own neighbour.
    return face.is_interior() && face.neighbor != member.element &&
           find(face.neighbor) != nullptr;
  }

  template <int dim>
  Matrix
  Patch<dim>::mean_of(const std::function<Matrix(const Member &)> &form) const
  {
    Matrix sum;
    for (const Member &member : members)
      accumulate(sum,
                 1. / donor_volume,
                 members.size() == 1 ?
                   form(member) :
                   multiply_transposed(member.fit->in_basis,
                                       multiply(form(member),
                                                member.fit->in_basis)));
    return sum;
  }

  template <int dim>
  void
  Patch<dim>::fit(const Space<dim> &space)
  {
    const Geometry<dim> &geometry = space.geometry;
    const auto           offset   = [&](const Member &member) {
      return geometry.grid.offset(members[0].position, member.position);
    };

    Rule<dim> outline;
    outline.points.reserve(members.size() * 2 * dim);
    outline.weights.reserve(outline.points.capacity());
    std::size_t n_donors = 0;
    for (const Member &member : members)
      if (member.share > 0.)
        {
          space.basis(member.element)
            .monomials.append_outline(outline,
                                      offset(member),
                                      geometry.volume(member.element));
          ++n_donors;
        }
    const Monomials<dim> monomials(space.degree, outline, geometry.grid.h);

    // The elements' bases are orthonormal, so the coefficients serve as
    // samples.
    const std::size_t n = space.n_modes;
    Matrix            samples(n_donors * n, n);
    std::size_t       first_row = 0;
    for (Member &member : members)
      {
        const Basis<dim> &basis = space.basis(member.element);
        member.fit->in_monomials =
          basis.monomials.express(monomials, offset(member));
        if (member.share > 0.)
          {
            samples.add(multiply(basis.from_monomials,
                                 member.fit->in_monomials),
                        std::sqrt(member.share),
                        first_row);
            first_row += n;
          }
      }

    const Basis<dim> basis(monomials, samples);
    for (Member &member : members)
      {
        member.fit->in_monomials =
          multiply(member.fit->in_monomials, basis.to_monomials);
        member.fit->in_basis =
          multiply(space.basis(member.element).from_monomials,
                   member.fit->in_monomials);
      }
  }

  CUTWIND_INSTANTIATE(struct Patch);
} // namespace cutwind
