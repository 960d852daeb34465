#include <cutwind/operator/stabilization/methods.h>
#include <cutwind/operator/stabilization/small_cells.h>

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
      assemble(Assembler<dim> &assembler) const override
      {
        const Space<dim> &space = this->form.space;
        for (const auto &[cell, capacity] : this->capacities)
          for (unsigned int f = 0; f < 2 * dim; ++f)
            if (const std::optional<CellId> neighbor =
                  this->form.integrals(cell).faces[f].neighbor)
              {
                const Rule<dim> rule =
                  space.geometry.face_rule(cell, f, space.degree + 1);
                const std::array<CellId, 2> cells  = {{cell, *neighbor}};
                const std::array<Matrix, 2> values = {
                  {space.basis(cell).values(rule.points),
                   space.basis(*neighbor).values(this->form.seen_from_neighbor(
                     *neighbor, f, rule.points))}};

                for (unsigned int w = 0; w < 2; ++w)
                  for (unsigned int u = 0; u < 2; ++u)
                    assembler.add(cells[w],
                                  Column::of_cell(cells[u]),
                                  (u == w ? 1. : -1.) * (1. - capacity),
                                  integrate(values[w],
                                            rule.weights,
                                            values[u]));
              }
      }
    };
  } // namespace

  template <int dim>
  std::unique_ptr<Stabilization<dim>>
  make_ghost_penalty(const StabilizationInput<dim> &input)
  {
    return std::make_unique<GhostPenalty<dim>>(input);
  }

  template std::unique_ptr<Stabilization<1>>
  make_ghost_penalty(const StabilizationInput<1> &);
  template std::unique_ptr<Stabilization<2>>
  make_ghost_penalty(const StabilizationInput<2> &);
  template std::unique_ptr<Stabilization<3>>
  make_ghost_penalty(const StabilizationInput<3> &);
} // namespace cutwind
