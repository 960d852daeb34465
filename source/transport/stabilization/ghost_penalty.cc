#include <cutwind/transport/stabilization/methods.h>
#include <cutwind/transport/stabilization/small_cells.h>

namespace cutwind
{
  namespace
  {
    /// The paper's comparison: eta [u] [w] on each interior face of a small
    /// cell. It does not cure the small cell problem.
    template <int dim>
    class GhostPenalty : public SmallCells<dim>
    {
    public:
      using SmallCells<dim>::SmallCells;

      void
      face_worker(const ElementIntegrals<dim> &integrals,
                  const unsigned int           f,
                  CopyData                    &copy) const override
      {
        Stabilization<dim>::face_worker(integrals, f, copy);
        const double eta = this->eta(integrals.element);
        if (eta == 0.)
          return;

        const Space<dim> &space = this->form.space;
        const Face<dim>  &face  = integrals.faces[f].face;
        const Rule<dim>   rule =
          space.geometry.rule(integrals.element, face, space.degree + 1);
        const std::array<Operand, 2> sides = {
          {Operand::of(integrals.element), Operand::of(face.neighbor)}};
        const std::array<Matrix, 2> values = {
          {space.basis(integrals.element).values(rule.points),
           space.basis(face.neighbor)
             .values(space.geometry.seen_from_neighbor(face, rule.points))}};
        for (unsigned int w = 0; w < 2; ++w)
          for (unsigned int u = 0; u < 2; ++u)
            copy.add(sides[w],
                     sides[u],
                     u == w ? eta : -eta,
                     integrate(values[w], rule.weights, values[u]));
      }
    };
  } // namespace

  template <int dim>
  std::unique_ptr<Stabilization<dim>>
  make_ghost_penalty(const StabilizationInput<dim> &input)
  {
    return std::make_unique<GhostPenalty<dim>>(input);
  }

  CUTWIND_INSTANTIATE_FUNCTION(make_ghost_penalty);
} // namespace cutwind
