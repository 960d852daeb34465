#include <cutwind/base/sorted.h>

#include <cutwind/operator/assembler.h>
#include <cutwind/operator/fast_operator.h>
#include <cutwind/operator/lanczos.h>

#include <cutwind/transport/diffusion.h>

namespace cutwind
{
  template <int dim>
  Diffusion<dim>::Diffusion(const Space<dim> &space,
                            const Band       &band,
                            const double      diffusivity,
                            const double      omega)
    : space(space)
    , band(band)
    , diffusivity(diffusivity)
    , laplacian(space,
                [&parts =
                   space.geometry.boundary.parts](const Face<dim> &face) {
                  return parts[face.part].fixed.has_value();
                })
    , whole_constant(laplacian.whole_trace_constant())
    , levels(Levels<dim>::build(space,
                                laplacian,
                                omega * laplacian.whole_rate(),
                                true))
  {}

  // All whole elements share one, so that the stencil fits beside any of them.
  template <int dim>
  double
  Diffusion<dim>::trace_constant(const Life &life) const
  {
    const std::uint64_t number = life.polynomial.number;
    if (life.member != nullptr)
      return constants_of_patches.get(number, [&]() {
        return laplacian.trace_constant(levels->patches[number]);
      });
    if (space.geometry.is_whole(number))
      return whole_constant;
    return constants_of_elements.get(number, [&]() {
      return laplacian.trace_constant(Patch<dim>(space, number));
    });
  }

  template <int dim>
  void
  Diffusion<dim>::face_worker(const ElementId  element,
                              const Face<dim> &face,
                              CopyData        &copy) const
  {
    const FaceRule<dim> rule = laplacian.rule(element, face);
    const Traces own = laplacian.traces(element, rule.points, rule.normals);
    const Traces across =
      laplacian.traces(face.neighbor,
                       space.geometry.seen_from_neighbor(face, rule.points),
                       rule.normals);
    const auto others = levels->lives(face.neighbor);
    for (const Life &life : levels->lives(element))
      for (const Life &other : others)
        if (const double both = std::min(life.death, other.death) -
                                std::max(life.birth, other.birth);
            both > 0. && (face.neighbor == element ||
                          !(life.polynomial == other.polynomial)))
          {
            const Weights mean(trace_constant(life), trace_constant(other));
            const Traces  w{life.in_columns(own.values),
                           life.in_columns(own.fluxes)};
            const Traces  u{other.in_columns(across.values),
                           other.in_columns(across.fluxes)};
            copy.add(life.polynomial,
                     life.polynomial,
                     diffusivity * both,
                     Laplacian<dim>::own_terms(w, rule.weights, mean));
            copy.add(life.polynomial,
                     other.polynomial,
                     diffusivity * both,
                     Laplacian<dim>::terms_across(w, u, rule.weights, mean));
          }
  }

  // The net flux through a part with a fixed value counts as inflow, whatever
  // its sign.
  template <int dim>
  void
  Diffusion<dim>::boundary_worker(const ElementId  element,
                                  const Face<dim> &face,
                                  CopyData        &copy) const
  {
    if (!laplacian.is_fixed(face))
      return;
    const FaceRule<dim> rule = laplacian.rule(element, face);
    const Traces own = laplacian.traces(element, rule.points, rule.normals);
    for (const Life &life : levels->lives(element))
      {
        const double  weight = diffusivity * (life.death - life.birth);
        const Weights mean(trace_constant(life));
        const Traces  w{life.in_columns(own.values),
                       life.in_columns(own.fluxes)};
        const Matrix  block = Laplacian<dim>::own_terms(w, rule.weights, mean);
        copy.add(life.polynomial, life.polynomial, weight, block);
        copy.book(Budget::inflow_entry(face.part),
                  life.polynomial,
                  -weight,
                  block);

        // int (2 H w - d_n w) g
        Matrix tests;
        accumulate(tests, 2. * mean.penalty, w.values);
        accumulate(tests, -1., w.fluxes);
        const Operand data =
          copy.make_load(space.geometry.grid.to_global(element, rule.points),
                         weighted_transpose(tests, rule.weights));
        copy.add(life.polynomial, data, -weight, copy.identity());
        copy.book(Budget::inflow_entry(face.part),
                  data,
                  weight,
                  copy.identity());
      }
  }

  template <int dim>
  Blocks
  Diffusion<dim>::assemble(const std::vector<ElementId> &wanted) const
  {
    const Geometry<dim>   &geometry = space.geometry;
    std::vector<ElementId> rows     = levels->members_near_owned();
    for (std::size_t m = 0, n_members = rows.size(); m < n_members; ++m)
      for (const Face<dim> &face : geometry.faces(rows[m]))
        if (face.is_interior() && geometry.is_owned(face.neighbor))
          rows.push_back(face.neighbor);
    for (const auto *more : {&band.irregular, &band.at_box, &wanted})
      rows.insert(rows.end(), more->begin(), more->end());
    sort_unique(rows);

    const auto bind = [&](const ElementId element) {
      const Faces<dim> list = geometry.faces(element);
      const auto       faces =
        std::make_shared<const std::vector<Face<dim>>>(list.begin(),
                                                       list.end());
      return Workers{
        [this, element](CopyData &copy) {
          Matrix block = space.geometry.is_whole(element) ?
                           laplacian.whole_stiffness() :
                           laplacian.stiffness(element);
          block *= diffusivity;
          levels->blend(element, block, copy);
        },
        [this, element, faces](const unsigned int f, CopyData &copy) {
          face_worker(element, (*faces)[f], copy);
        },
        [this, element, faces](const unsigned int f, CopyData &copy) {
          boundary_worker(element, (*faces)[f], copy);
        }};
    };

    Blocks blocks;
    collectively(geometry.communicator(), [&]() {
      blocks = Assembler<dim>(space, levels.get()).assemble(rows, rows, bind);
    });
    laplacian.release_memory();
    return blocks;
  }

  template <int dim>
  std::vector<Matrix>
  Diffusion<dim>::regular_blocks() const
  {
    const Tensor<1, dim> &h      = space.geometry.grid.h;
    const double          factor = -diffusivity / product(h);
    const Weights         mean(whole_constant, whole_constant);
    std::vector<Matrix>   blocks(2 * dim + 1);
    accumulate(blocks.back(), factor, laplacian.whole_stiffness());
    for (unsigned int side = 0; side < 2 * dim; ++side)
      {
        const auto traces_on = [&](const Rule<dim> &rule) {
          return Traces{space.whole_basis.values(rule.points),
                        space.whole_basis.derivatives(
                          rule.points, {rule.size(), face_normal<dim>(side)})};
        };
        const Rule<dim> rule = face_gauss_rule(space.degree + 1, h, side);
        accumulate(blocks.back(),
                   factor,
                   Laplacian<dim>::own_terms(traces_on(rule),
                                             rule.weights,
                                             mean));
        accumulate(blocks[side],
                   factor,
                   Laplacian<dim>::terms_across(
                     traces_on(rule),
                     traces_on(face_gauss_rule(space.degree + 1, h, side ^ 1U)),
                     rule.weights,
                     mean));
      }
    return blocks;
  }

  template <int dim>
  kernels::Stencil
  Diffusion<dim>::stencil() const
  {
    const std::vector<Matrix> blocks = regular_blocks();
    kernels::Stencil          result;
    result.terms.resize(space.n_modes);
    for (unsigned int b = 0; b < blocks.size(); ++b)
      {
        // Legendre's polynomials couple only along the side's normal. The rest
        // is round-off.
        const double round_off = 1e-14 * blocks[b].linfty_norm();
        for (unsigned int i = 0; i < space.n_modes; ++i)
          for (unsigned int j = 0; j < space.n_modes; ++j)
            if (std::abs(blocks[b](i, j)) > round_off)
              result.terms[i].push_back(
                {b < 2 * dim ? b : kernels::Stencil::own, j, blocks[b](i, j)});
      }
    return result;
  }

  // The stiffest mode is the same on all cells, or alternates along some axes.
  template <int dim>
  double
  Diffusion<dim>::uncut_eigenvalue() const
  {
    const std::vector<Matrix> blocks  = regular_blocks();
    double                    largest = 0.;
    for (unsigned int alternating = 0; alternating < 1U << dim; ++alternating)
      {
        Matrix symbol;
        for (unsigned int b = 0; b < blocks.size(); ++b)
          accumulate(symbol,
                     (alternating >> b / 2 & 1U) != 0 ? 1. : -1.,
                     blocks[b]);
        largest = std::max(largest, cutwind::largest_eigenvalue(symbol));
      }
    return largest;
  }

  template <int dim>
  Largest
  Diffusion<dim>::largest_eigenvalue(const Blocks &blocks) const
  {
    const Layout layout(space.geometry,
                        band,
                        space.degree,
                        blocks.outer_columns());
    return lanczos(
      layout, FastOperator(layout, blocks, stencil(), Expression("0", dim)));
  }

  CUTWIND_INSTANTIATE(class Diffusion);
} // namespace cutwind
