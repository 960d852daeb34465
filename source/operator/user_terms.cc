#include <cutwind/base/text.h>

#include <cutwind/operator/user_terms.h>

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
      if (cell >= lattice_size<dim>(geometry.grid.n_cells) ||
          geometry.location(cell) == Location::outside)
        throw std::invalid_argument(concatenate(
          "A Term refers to cell ", cell, ", which is not in the domain."));
    }

    template <int dim>
    class CellView : public Cell<dim>
    {
    public:
      CellView(const UpwindForm<dim> &form, const CellId cell)
        : form(form)
        , geometry(form.space.geometry)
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
        return values_on(form.space.rule(cell));
      }

      std::vector<FaceValues<dim>>
      faces() const override
      {
        std::vector<FaceValues<dim>> result;
        for (unsigned int f = 0; f < 2 * dim; ++f)
          if (const Rule<dim> rule =
                geometry.face_rule(cell, f, form.space.degree + 2);
              rule.size() > 0)
            {
              result.push_back({values_on(rule),
                                {rule.size(), face_normal<dim>(f)},
                                std::nullopt,
                                ShapeValues<dim>()});
              if (const Face<dim> face = geometry.face(cell, f);
                  face.kind == Face<dim>::Kind::interior)
                {
                  result.back().neighbor       = face.neighbor;
                  result.back().neighbor_shape = shape(
                    face.neighbor,
                    form.seen_from_neighbor(face.neighbor, f, rule.points));
                }
            }
        if (const CutCell<dim> *cut = geometry.cut_cell(cell))
          result.push_back({values_on(cut->surface),
                            cut->normals,
                            std::nullopt,
                            ShapeValues<dim>()});
        return result;
      }

      std::unique_ptr<const Cell<dim>>
      other(const CellId id) const override
      {
        require_active(geometry, id);
        return std::make_unique<const CellView>(form, id);
      }

    private:
      ShapeValues<dim>
      shape(const CellId of, const std::vector<Point<dim>> &points) const
      {
        const Basis<dim> &basis = form.space.basis(of);
        ShapeValues<dim>  result;
        result.values = basis.values(points);
        for (unsigned int d = 0; d < dim; ++d)
          result.derivatives.push_back(
            basis.derivatives(points,
                              {points.size(), face_normal<dim>(2 * d + 1)}));
        return result;
      }

      QuadratureValues<dim>
      values_on(const Rule<dim> &rule) const
      {
        return {geometry.grid.to_global(cell, rule.points),
                rule.weights,
                form.velocity.at(cell, rule.points),
                shape(cell, rule.points)};
      }

      const UpwindForm<dim> &form;
      const Geometry<dim>   &geometry;
      const CellId           cell;
    };

    template <int dim>
    class CheckedMatrix : public TermMatrix
    {
    public:
      CheckedMatrix(const Space<dim> &space,
                    const CellId      cell,
                    Assembler<dim>   &assembler)
        : space(space)
        , cell(cell)
        , assembler(assembler)
      {}

      void
      add(const CellId test, const CellId trial, const Matrix &block) override
      {
        require_active(space.geometry, test);
        require_active(space.geometry, trial);

        bool is_near = test == cell;
        for (unsigned int face = 0; face < 2 * dim; ++face)
          is_near = is_near || space.geometry.grid.neighbor(cell, face) == test;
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

        assembler.add(test, Column::of_cell(trial), 1., block);
      }

    private:
      const Space<dim> &space;
      const CellId      cell;
      Assembler<dim>   &assembler;
    };
  } // namespace

  template <int dim>
  void
  assemble_term(const AnyTerm         &any_term,
                const UpwindForm<dim> &form,
                const double           time_step,
                Assembler<dim>        &assembler)
  {
    const auto *term = dynamic_cast<const Term<dim> *>(&any_term);
    if (term == nullptr)
      throw std::invalid_argument(concatenate(
        "The problem has Dimension = ", dim, ", but a Term has another."));

    const Geometry<dim> &geometry = form.space.geometry;
    for (const std::vector<CellId> &cells :
         {geometry.owned_cells(), geometry.ghost_cells()})
      for (const CellId cell : cells)
        {
          CheckedMatrix<dim> matrix(form.space, cell, assembler);
          term->assemble(CellView<dim>(form, cell), time_step, matrix);
        }
  }

  template void
  assemble_term(const AnyTerm &, const UpwindForm<1> &, double, Assembler<1> &);
  template void
  assemble_term(const AnyTerm &, const UpwindForm<2> &, double, Assembler<2> &);
  template void
  assemble_term(const AnyTerm &, const UpwindForm<3> &, double, Assembler<3> &);
} // namespace cutwind
