#include <cutwind/base/text.h>

#include <cutwind/transport/user_terms.h>

#include <cmath>
#include <stdexcept>

namespace cutwind
{
  namespace
  {
    template <int dim>
    void
    require_active(const Geometry<dim> &geometry, const CellId cell)
    {
      if (cell_of(cell) >= lattice_size<dim>(geometry.grid.n_cells) ||
          piece_of(cell) >= geometry.n_pieces(cell_of(cell)))
        throw std::invalid_argument(concatenate(
          "A Term refers to cell ", cell, ", which is not in the domain."));
    }

    template <int dim>
    class CellView : public Cell<dim>
    {
    public:
      CellView(const Velocity<dim> &velocity, const ElementId cell)
        : velocity(velocity)
        , space(velocity.space)
        , geometry(space.geometry)
        , cell(cell)
      {}

      CellId
      id() const override
      {
        return cell;
      }

      double
      volume() const override
      {
        return geometry.volume(cell);
      }

      double
      volume_fraction() const override
      {
        return geometry.volume_fraction(cell);
      }

      QuadratureValues<dim>
      interior() const override
      {
        const Rule<dim>       rule   = space.rule(cell);
        QuadratureValues<dim> result = values_on(rule);
        result.velocity              = velocity.in_element(cell, rule.points);
        return result;
      }

      std::vector<FaceValues<dim>>
      faces() const override
      {
        std::vector<FaceValues<dim>>     result;
        const Faces<dim>                 faces  = geometry.faces(cell);
        const std::vector<FluxRule<dim>> fluxes = velocity.around(cell);
        for (std::size_t f = 0; f < faces.size(); ++f)
          {
            const FaceRule<dim> rule =
              geometry.rule(cell, faces[f], space.degree + 2);
            FaceValues<dim> &face = result.emplace_back(FaceValues<dim>{
              values_on(rule), rule.normals, std::nullopt, ShapeValues<dim>()});
            const std::vector<double> normal =
              normal_velocities(faces[f], fluxes[f], rule);
            face.velocity = velocity.field->values({cell}, rule.points);
            for (std::size_t q = 0; q < rule.size(); ++q)
              face.velocity[q] +=
                (normal[q] - face.velocity[q] * rule.normals[q]) *
                rule.normals[q];
            if (faces[f].is_interior())
              {
                face.neighbor = faces[f].neighbor;
                face.neighbor_shape =
                  shape(faces[f].neighbor,
                        geometry.seen_from_neighbor(faces[f], rule.points));
              }
          }
        return result;
      }

      std::unique_ptr<const Cell<dim>>
      other(const CellId id) const override
      {
        require_active(geometry, id);
        return std::make_unique<const CellView>(velocity, id);
      }

    private:
      /// beta.n of the scheme's own @p fluxes at the points of @p rule. On a
      /// whole face that rule is finer than the scheme's, whose values are
      /// interpolated.
      std::vector<double>
      normal_velocities(const Face<dim>     &face,
                        const FluxRule<dim> &fluxes,
                        const Rule<dim>     &rule) const
      {
        std::vector<double> result(rule.size());
        if (!face.is_whole())
          {
            for (std::size_t q = 0; q < fluxes.fluxes.size(); ++q)
              result[q] =
                rule.weights[q] > 0. ? fluxes.fluxes[q] / rule.weights[q] : 0.;
            return result;
          }

        const Matrix projection =
          face_projection(dim - 1, space.degree + 1, space.degree + 2);
        for (std::size_t q = 0; q < rule.size(); ++q)
          for (std::size_t i = 0; i < fluxes.fluxes.size(); ++i)
            result[q] += projection(i, q) * fluxes.fluxes[i] / rule.weights[q];
        return result;
      }

      ShapeValues<dim>
      shape(const ElementId of, const std::vector<Point<dim>> &points) const
      {
        const Basis<dim> &basis = space.basis(of);
        ShapeValues<dim>  result;
        const auto        full = [](const Matrix &a) {
          return a.empty() ? dealii::FullMatrix<double>(a.m(), a.n()) :
                                    dealii::FullMatrix<double>(a.m(), a.n(), &a(0, 0));
        };
        result.values = full(basis.values(points));
        for (unsigned int d = 0; d < dim; ++d)
          result.derivatives.push_back(full(basis.derivatives(
            points, {points.size(), face_normal<dim>(2 * d + 1)})));
        return result;
      }

      QuadratureValues<dim>
      values_on(const Rule<dim> &rule) const
      {
        return {geometry.grid.to_global(cell, rule.points),
                rule.weights,
                {},
                shape(cell, rule.points)};
      }

      const Velocity<dim> &velocity;
      const Space<dim>    &space;
      const Geometry<dim> &geometry;
      const CellId         cell;
    };

    template <int dim>
    class CheckedMatrix : public TermMatrix
    {
    public:
      CheckedMatrix(const Space<dim> &space,
                    const ElementId   cell,
                    CopyData         &copy)
        : space(space)
        , cell(cell)
        , copy(copy)
      {}

      void
      add(const CellId                      test,
          const CellId                      trial,
          const dealii::FullMatrix<double> &block) override
      {
        require_active(space.geometry, test);
        require_active(space.geometry, trial);

        bool is_near = test == cell;
        for (unsigned int face = 0; face < 2 * dim; ++face)
          is_near = is_near ||
                    space.geometry.grid.neighbor(cell, face) == cell_of(test);
        if (!is_near)
          throw std::invalid_argument(
            concatenate("A Term on cell ",
                        cell,
                        " tests with cell ",
                        test,
                        ", which shares no face with it."));
        if (block.m() != space.n_modes || block.n() != space.n_modes ||
            !std::isfinite(block.frobenius_norm()))
          throw std::invalid_argument(
            concatenate("A Term on cell ",
                        cell,
                        " adds a block that is not a finite ",
                        space.n_modes,
                        " x ",
                        space.n_modes,
                        " matrix."));

        copy.add(Operand::of(test),
                 Operand::of(trial),
                 1.,
                 Matrix(block.m(), block.n(), &block(0, 0)));
      }

    private:
      const Space<dim> &space;
      const CellId      cell;
      CopyData         &copy;
    };
  } // namespace

  template <int dim>
  void
  assemble_term(const AnyTerm       &any_term,
                const Velocity<dim> &velocity,
                const double         time_step,
                Assembler<dim>      &assembler)
  {
    const auto *term = dynamic_cast<const Term<dim> *>(&any_term);
    if (term == nullptr)
      throw std::invalid_argument(concatenate(
        "The problem has Dimension = ", dim, ", but a Term has another."));

    const Space<dim> &space = velocity.space;
    for (const std::vector<ElementId> &elements :
         {space.geometry.owned_elements(), space.geometry.ghost_elements()})
      for (const ElementId element : elements)
        {
          CopyData           copy(space.n_modes);
          CheckedMatrix<dim> matrix(space, element, copy);
          term->assemble(CellView<dim>(velocity, element), time_step, matrix);
          assembler.add(copy);
        }
  }

  CUTWIND_INSTANTIATE_FUNCTION(assemble_term);
} // namespace cutwind
