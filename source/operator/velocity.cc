#include <cutwind/geometry/true_face.h>

#include <cutwind/operator/velocity.h>

#include <deal.II/base/polynomial.h>
#include <deal.II/base/quadrature_lib.h>

#include <algorithm>
#include <numeric>

namespace cutwind
{
  namespace
  {
    constexpr unsigned int not_polynomial = 100;

    unsigned int
    polynomial_degree(const std::vector<Expression> &components)
    {
      unsigned int degree = 0;
      for (const Expression &component : components)
        degree =
          std::max(degree,
                   component.polynomial_degree().value_or(not_polynomial));
      return degree;
    }

    /// Takes values at @p n_fine Gauss points along each axis of a face to
    /// those of their L2 projection at @p n Gauss points.
    Matrix
    make_face_projection(const unsigned int face_dim,
                         const unsigned int n,
                         const unsigned int n_fine)
    {
      const dealii::QGauss<1> coarse(n);
      const dealii::QGauss<1> fine(n_fine);
      const auto              lagrange =
        dealii::Polynomials::generate_complete_Lagrange_basis(
          coarse.get_points());

      Matrix result(1, 1);
      result(0, 0) = 1.;
      for (unsigned int d = 0; d < face_dim; ++d)
        {
          Matrix extruded(result.m() * n, result.n() * n_fine);
          for (std::size_t i = 0; i < extruded.m(); ++i)
            for (std::size_t q = 0; q < extruded.n(); ++q)
              {
                const std::size_t row    = i / result.m();
                const std::size_t column = q / result.n();
                extruded(i, q) = result(i % result.m(), q % result.n()) *
                                 lagrange[row].value(fine.point(column)[0]) *
                                 fine.weight(column) / coarse.weight(row);
              }
          result = extruded;
        }
      return result;
    }

    std::vector<double>
    positive_part(std::vector<double> values, const double sign)
    {
      for (double &value : values)
        value = std::max(sign * value, 0.);
      return values;
    }
  } // namespace

  template <int dim>
  std::vector<double>
  FluxRule<dim>::outflow() const
  {
    return positive_part(fluxes, 1.);
  }

  template <int dim>
  std::vector<double>
  FluxRule<dim>::inflow() const
  {
    return positive_part(fluxes, -1.);
  }

  template <int dim>
  FluxRule<dim>
  FluxRule<dim>::inflow_part() const
  {
    FluxRule part;
    for (std::size_t q = 0; q < points.size(); ++q)
      if (fluxes[q] < 0.)
        {
          part.points.push_back(points[q]);
          part.fluxes.push_back(fluxes[q]);
        }
    return part;
  }

  template <int dim>
  void
  FluxRule<dim>::append(const FluxRule &other)
  {
    points.insert(points.end(), other.points.begin(), other.points.end());
    fluxes.insert(fluxes.end(), other.fluxes.begin(), other.fluxes.end());
  }

  template <int dim>
  Velocity<dim>::Velocity(const Space<dim>       &space,
                          std::vector<Expression> expressions)
    : components(std::move(expressions))
    , space(space)
    , is_affine(polynomial_degree(components) <= 1)
  {
    // Exact for a polynomial field, and near round-off for a resolved one.
    const unsigned int k = space.degree;
    const unsigned int exact =
      std::max(k + 1, (polynomial_degree(components) + k) / 2 + 1);
    const unsigned int n_cell = std::min(exact, dim == 3 ? k + 3 : 6);
    const unsigned int n_face = std::min(exact, dim == 3 ? 6U : 8U);

    const Tensor<1, dim> h = space.geometry.grid.h;
    cell_rule              = gauss_rule(n_cell, h);
    cell_projection =
      weighted_transpose(space.whole.basis.values(cell_rule.points),
                         cell_rule.weights);
    cell_projection /= product(h);
    for (unsigned int d = 0; d < dim; ++d)
      face_rules[d] = gauss_rule(n_face, h, 2 * d);
    face_projection = make_face_projection(dim - 1, k + 1, n_face);
  }

  template <int dim>
  std::vector<Tensor<1, dim>>
  Velocity<dim>::at(const std::vector<Point<dim>> &points) const
  {
    std::vector<Tensor<1, dim>> result(points.size());
    for (unsigned int d = 0; d < dim; ++d)
      {
        const std::vector<double> values = evaluate(components[d], points);
        for (std::size_t q = 0; q < points.size(); ++q)
          result[q][d] = values[q];
      }
    return result;
  }

  template <int dim>
  std::vector<Tensor<1, dim>>
  Velocity<dim>::at(const CellId                   cell,
                    const std::vector<Point<dim>> &points) const
  {
    return at(space.geometry.grid.to_global(cell, points));
  }

  template <int dim>
  Matrix
  Velocity<dim>::modes(const CellId cell) const
  {
    const std::vector<Point<dim>> points =
      space.geometry.grid.to_global(cell, cell_rule.points);
    Matrix result(dim, space.n_modes);
    for (unsigned int d = 0; d < dim; ++d)
      {
        const std::vector<double> values = evaluate(components[d], points);
        for (unsigned int m = 0; m < space.n_modes; ++m)
          result(d, m) = std::inner_product(values.begin(),
                                            values.end(),
                                            &cell_projection(m, 0),
                                            0.);
      }
    return result;
  }

  template <int dim>
  std::vector<Tensor<1, dim>>
  Velocity<dim>::in_cell(const CellId cell) const
  {
    const std::vector<Point<dim>> &points = space.rule(cell).points;
    if (is_affine || !space.geometry.is_whole(cell))
      return at(cell, points);

    const Matrix values =
      multiply(space.whole.basis.values(points), transposed(modes(cell)));
    std::vector<Tensor<1, dim>> result(points.size());
    for (std::size_t q = 0; q < points.size(); ++q)
      for (unsigned int d = 0; d < dim; ++d)
        result[q][d] = values(q, d);
    return result;
  }

  template <int dim>
  double
  Velocity<dim>::position_of_face(const CellId       cell,
                                  const unsigned int face) const
  {
    const Grid<dim>            &grid = space.geometry.grid;
    const std::optional<CellId> upper_cell =
      face % 2 == 0 ? cell : grid.neighbor(cell, face);
    return upper_cell ? grid.origin(*upper_cell)[face / 2] :
                        grid.upper_corner[face / 2];
  }

  template <int dim>
  std::vector<double>
  Velocity<dim>::normal_component(const CellId            cell,
                                  const unsigned int      face,
                                  std::vector<Point<dim>> points) const
  {
    const unsigned int d        = face / 2;
    const double       position = position_of_face(cell, face);

    points = space.geometry.grid.to_global(cell, std::move(points));
    for (Point<dim> &point : points)
      point[d] = position;
    return evaluate(components[d], points);
  }

  template <int dim>
  std::vector<double>
  Velocity<dim>::projected_on_face(const CellId       cell,
                                   const unsigned int face) const
  {
    std::vector<double> values =
      normal_component(cell, face, face_rules[face / 2].points);
    if (face_projection.m() == face_projection.n())
      return values;

    std::vector<double> result(face_projection.m());
    for (std::size_t q = 0; q < result.size(); ++q)
      result[q] = std::inner_product(values.begin(),
                                     values.end(),
                                     &face_projection(q, 0),
                                     0.);
    return result;
  }

  template <int dim>
  void
  Velocity<dim>::reach_true_wall(const CellId         cell,
                                 const unsigned int   face,
                                 const Rule<dim>     &rule,
                                 std::vector<double> &values) const
  {
    const Geometry<dim> &geometry  = space.geometry;
    const Grid<dim>     &grid      = geometry.grid;
    const unsigned int   d         = face / 2;
    const double         measure   = rule.measure();
    const bool           is_linear = geometry.level_set.degree == 1;
    if (!geometry.has_walls || geometry.level_set.is_exact() ||
        (dim == 3 && !is_linear) ||
        measure > (1. - 1e-12) * product(grid.h) / grid.h[d])
      return;

    Point<dim> corner = grid.origin(cell);
    corner[d]         = position_of_face(cell, face);
    const Rule<dim> open_part =
      true_face_rule(geometry.level_set.expression, corner, grid.h, d);

    // A higher degree may have found more roots than that rule does.
    if (!is_linear && std::abs(open_part.measure() - measure) > 0.05 * measure)
      return;

    const std::vector<double> on_open_part =
      evaluate(components[d], open_part.points);

    const double missing = std::inner_product(on_open_part.begin(),
                                              on_open_part.end(),
                                              open_part.weights.begin(),
                                              0.) -
                           std::inner_product(values.begin(),
                                              values.end(),
                                              rule.weights.begin(),
                                              0.);
    for (double &value : values)
      value += missing / measure;
  }

  template <int dim>
  FluxRule<dim>
  Velocity<dim>::on_face(const CellId cell, const unsigned int face) const
  {
    Rule<dim> rule = space.geometry.face_rule(cell, face, space.degree + 1);
    if (rule.size() == 0)
      return {};

    std::vector<double> values =
      space.geometry.face(cell, face).cut_rule == nullptr ?
        projected_on_face(cell, face) :
        normal_component(cell, face, rule.points);
    reach_true_wall(cell, face, rule, values);

    for (std::size_t q = 0; q < rule.size(); ++q)
      rule.weights[q] *= face % 2 == 0 ? -values[q] : values[q];
    return {std::move(rule.points), std::move(rule.weights)};
  }

  template <int dim>
  FluxRule<dim>
  Velocity<dim>::on_surface(const CellId cell, const FluxRule<dim> &faces) const
  {
    const CutCell<dim>               &cut    = *space.geometry.cut_cell(cell);
    const std::vector<Tensor<1, dim>> values = at(cell, cut.surface.points);

    FluxRule<dim> rule{cut.surface.points, cut.surface.weights};
    for (std::size_t q = 0; q < values.size(); ++q)
      {
        const double normal_velocity = values[q] * cut.normals[q];
        rule.fluxes[q] *= std::abs(normal_velocity) > 1e-12 * values[q].norm() ?
                            normal_velocity :
                            0.;
      }

    double net   = 0.;
    double total = 0.;
    for (const auto *part : {&faces, static_cast<const FluxRule<dim> *>(&rule)})
      for (const double flux : part->fluxes)
        {
          net += flux;
          total += std::abs(flux);
        }
    if (const double measure = cut.surface.measure();
        std::abs(net) > 1e-13 * total && measure > 0.)
      for (std::size_t q = 0; q < values.size(); ++q)
        rule.fluxes[q] -= net * cut.surface.weights[q] / measure;
    return rule;
  }

  template <int dim>
  BulkVelocity
  Velocity<dim>::bulk() const
  {
    const Grid<dim> &grid = space.geometry.grid;
    BulkVelocity     result;
    result.project = [this, &grid](const std::array<std::uint32_t, 3> &position,
                                   double *cell_modes,
                                   double *faces) {
      Index<dim> index;
      std::copy_n(position.begin(), dim, index.begin());
      const CellId cell = *grid.cell_at(index);

      const Matrix projection = modes(cell);
      std::copy_n(&projection(0, 0), dim * space.n_modes, cell_modes);
      for (unsigned int face = 0; face < 2 * dim; ++face)
        for (const double value : projected_on_face(cell, face))
          *faces++ = value;
    };

    if (is_affine)
      {
        std::vector<Point<dim>> corners(dim + 1, grid.lower_corner);
        for (unsigned int d = 0; d < dim; ++d)
          corners[d + 1][d] = grid.upper_corner[d];
        const std::vector<Tensor<1, dim>> values = at(corners);

        BulkVelocity::Affine &affine =
          result.affine.emplace(BulkVelocity::Affine());
        for (unsigned int e = 0; e < dim; ++e)
          {
            affine.at_origin[e] = values[0][e];
            for (unsigned int d = 0; d < dim; ++d)
              affine.slopes[d][e] =
                (values[d + 1][e] - values[0][e]) / grid.n_cells[d];
          }
      }
    return result;
  }

  template struct FluxRule<1>;
  template struct FluxRule<2>;
  template struct FluxRule<3>;
  template class Velocity<1>;
  template class Velocity<2>;
  template class Velocity<3>;
} // namespace cutwind
