#include <cutwind/operator/stabilization/patch.h>

#include <algorithm>

namespace cutwind
{
  template <int dim>
  Patch<dim>::Patch(const UpwindForm<dim> &form, const CellId cell)
    : members{{cell,
               form.space.geometry.grid.index(cell),
               true,
               Matrix(),
               Matrix()}}
    , lowest_cell(cell)
    , source_volume(form.space.geometry.volume(cell))
  {
    compute_rate(form);
  }

  template <int dim>
  Patch<dim>::Patch(const UpwindForm<dim> &form,
                    const Patch           &host,
                    const Patch           &guest,
                    const Index<dim>      &shift,
                    const bool             guest_is_source)
    : lowest_cell(std::min(host.lowest_cell, guest.lowest_cell))
    , source_volume(host.source_volume +
                    (guest_is_source ? guest.source_volume : 0.))
  {
    members.reserve(host.members.size() + guest.members.size());
    for (const Member &member : host.members)
      members.push_back(
        {member.cell, member.position, member.is_source, Matrix(), Matrix()});
    for (const Member &member : guest.members)
      {
        members.push_back({member.cell,
                           member.position,
                           guest_is_source && member.is_source,
                           Matrix(),
                           Matrix()});
        for (unsigned int d = 0; d < dim; ++d)
          members.back().position[d] += shift[d];
      }
    fit(form.space);
    compute_rate(form);
  }

  template <int dim>
  bool
  Patch<dim>::may_unite(const Grid<dim>  &grid,
                        const Patch      &host,
                        const Patch      &guest,
                        const Index<dim> &shift)
  {
    for (unsigned int d = 0; d < dim; ++d)
      {
        const int span = grid.periodic[d] ?
                           std::clamp(grid.n_cells[d] - 1, 1, max_span) :
                           max_span;
        for (const Member &a : host.members)
          for (const Member &b : guest.members)
            if (std::abs(b.position[d] + shift[d] - a.position[d]) >= span)
              return false;
      }
    return true;
  }

  template <int dim>
  const typename Patch<dim>::Member *
  Patch<dim>::find(const CellId cell) const
  {
    const auto member =
      std::find_if(members.begin(), members.end(), [cell](const Member &m) {
        return m.cell == cell;
      });
    return member == members.end() ? nullptr : &*member;
  }

  template <int dim>
  bool
  Patch<dim>::is_inner(const Member             &member,
                       const FaceIntegrals<dim> &face) const
  {
    // A periodic direction with one cell makes that cell its own neighbour.
    return face.neighbor && *face.neighbor != member.cell &&
           find(*face.neighbor) != nullptr;
  }

  template <int dim>
  void
  Patch<dim>::fit(const Space<dim> &space)
  {
    const Geometry<dim> &geometry = space.geometry;
    const auto           offset   = [&](const Member &member) {
      return geometry.grid.offset(members[0].position, member.position);
    };

    Rule<dim>   outline;
    std::size_t n_sources = 0;
    for (const Member &member : members)
      if (member.is_source)
        {
          space.basis(member.cell)
            .monomials.append_outline(outline,
                                      offset(member),
                                      geometry.volume(member.cell));
          ++n_sources;
        }
    const Monomials<dim> monomials(space.degree, outline, geometry.grid.h);

    // The cells' bases are orthonormal, so the coefficients serve as samples.
    const std::size_t n = space.n_modes;
    Matrix            samples(n_sources * n, n);
    std::size_t       first_row = 0;
    for (Member &member : members)
      {
        const Basis<dim> &basis = space.basis(member.cell);
        member.in_monomials =
          basis.monomials.express(monomials, offset(member));
        if (member.is_source)
          {
            samples.add(multiply(basis.from_monomials, member.in_monomials),
                        std::sqrt(geometry.volume(member.cell) / source_volume),
                        first_row);
            first_row += n;
          }
      }

    const Basis<dim> basis(monomials, samples);
    for (Member &member : members)
      {
        member.in_monomials = multiply(member.in_monomials, basis.to_monomials);
        member.in_basis     = multiply(space.basis(member.cell).from_monomials,
                                   member.in_monomials);
      }
  }

  template <int dim>
  void
  Patch<dim>::compute_rate(const UpwindForm<dim> &form)
  {
    Matrix traces;
    double outflow = 0.;
    for (const Member &member : members)
      {
        const CellIntegrals<dim> &integrals = form.integrals(member.cell);
        Matrix                    own;
        const auto                add = [&](const FaceIntegrals<dim> &face) {
          accumulate(own, 1., face.inflow);
          accumulate(own, 1., face.outflow);
          outflow += face.outflow.empty() ? 0. : face.outflow(0, 0);
        };
        add(integrals.boundary);
        for (const FaceIntegrals<dim> &face : integrals.faces)
          if (!is_inner(member, face))
            add(face);
        accumulate(traces,
                   1. / source_volume,
                   members.size() == 1 ?
                     own :
                     multiply_transposed(member.in_basis,
                                         multiply(own, member.in_basis)));
      }

    const unsigned int k = form.space.degree;
    rate                 = largest_eigenvalue(traces) / ((k + 1) * (k + 2));

    // For k = 0 that is the mean of inflow and outflow, which differ beside an
    // inexact wall. Monotonicity rests on the outflow.
    if (k == 0)
      rate = std::max(rate, outflow / source_volume);
  }

  template struct Patch<1>;
  template struct Patch<2>;
  template struct Patch<3>;
} // namespace cutwind
