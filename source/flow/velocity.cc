#include <cutwind/flow/velocity.h>

#include <deal.II/base/polynomial.h>
#include <deal.II/base/quadrature_lib.h>

#include <algorithm>
#include <numeric>

namespace cutwind
{
  Matrix
  face_projection(const unsigned int face_dim,
                  const unsigned int n,
                  const unsigned int n_fine)
  {
    const dealii::QGauss<1> coarse(n);
    const dealii::QGauss<1> fine(n_fine);
    const auto lagrange = dealii::Polynomials::generate_complete_Lagrange_basis(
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

  namespace
  {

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
  Velocity<dim>::Velocity(
    const Space<dim>                         &space,
    std::unique_ptr<const VelocityField<dim>> velocity_field)
    : space(space)
    , field(std::move(velocity_field))
    , speeds(Speeds::of(space, *field))
  {
    // Exact for a polynomial field, and near round-off for a resolved one.
    const unsigned int k = space.degree;
    const unsigned int exact =
      std::max(k + 1, (field->degree().value_or(100) + k) / 2 + 1);
    const unsigned int n_cell = std::min(exact, dim == 3 ? k + 3 : 6);
    const unsigned int n_face = std::min(exact, dim == 3 ? 6U : 8U);

    const Tensor<1, dim> h = space.geometry.grid.h;
    cell_rule              = gauss_rule(n_cell, h);
    cell_projection =
      transposed(weighted_transpose(space.whole_basis.values(cell_rule.points),
                                    cell_rule.weights));
    cell_projection /= product(h);

    for (unsigned int side = 0; side < 2 * dim; ++side)
      {
        face_rules[side] = {gauss_rule(n_face, h, side), {}};
        face_rules[side].normals.assign(face_rules[side].size(),
                                        face_normal<dim>(side));
      }
    to_face_points = cutwind::face_projection(dim - 1, k + 1, n_face);
  }

  template <int dim>
  void
  Velocity<dim>::project_on_element(const ElementId element,
                                    double         *modes) const
  {
    const std::vector<Tensor<1, dim>> values =
      field->values({element}, cell_rule.points);
    Matrix components(dim, values.size());
    for (unsigned int d = 0; d < dim; ++d)
      for (std::size_t q = 0; q < values.size(); ++q)
        components(d, q) = values[q][d];
    std::copy_n(&multiply(components, cell_projection)(0, 0),
                dim * space.n_modes,
                modes);
  }

  template <int dim>
  void
  Velocity<dim>::project_on_face(const ElementId  element,
                                 const Face<dim> &face,
                                 double          *values) const
  {
    const std::vector<double> fine =
      field->normal_values(element, face, face_rules[face.side]);
    for (std::size_t q = 0; q < to_face_points.m(); ++q)
      values[q] = to_face_points.m() == to_face_points.n() ?
                    fine[q] :
                    std::inner_product(fine.begin(),
                                       fine.end(),
                                       &to_face_points(q, 0),
                                       0.);
  }

  template <int dim>
  const double *
  Velocity<dim>::projection(const ElementId element) const
  {
    const Geometry<dim> &geometry = space.geometry;
    const Index<dim>     index    = geometry.grid.index(element);
    const BrickId        id       = geometry.partition.brick_of(index);
    const Brick<dim>    &brick    = geometry.brick(id);
    const std::size_t    size     = dim * (space.n_modes + to_face_points.m());

    const auto project_brick = [&]() {
      std::vector<double> numbers(brick.size() * size);
      for (std::size_t c = 0; c < brick.size(); ++c)
        if (const CellId cell = *geometry.grid.cell_at(brick.index(c));
            geometry.is_whole(cell))
          {
            project_on_element(cell, &numbers[c * size]);
            for (const Face<dim> &face : geometry.faces(cell))
              if (face.side % 2 == 0 && face.is_whole() &&
                  !geometry.is_wall(face))
                project_on_face(cell,
                                face,
                                &numbers[c * size + dim * space.n_modes +
                                         face.side / 2 * to_face_points.m()]);
          }
      return numbers;
    };
    return &projections.get(id, project_brick)[brick.number(index) * size];
  }

  template <int dim>
  void
  Velocity<dim>::normal_values(const ElementId  element,
                               const Face<dim> &face,
                               double          *values) const
  {
    const bool      is_lower = face.side % 2 == 0;
    const ElementId above    = is_lower ? element : face.neighbor;
    if (field->is_affine() || !(is_lower || face.is_interior()) ||
        !space.geometry.is_whole(above))
      {
        project_on_face(element, face, values);
        return;
      }

    const double *kept = projection(above) + dim * space.n_modes +
                         face.side / 2 * to_face_points.m();
    for (std::size_t q = 0; q < to_face_points.m(); ++q)
      values[q] = is_lower ? kept[q] : -kept[q];
  }

  template <int dim>
  std::vector<Tensor<1, dim>>
  Velocity<dim>::in_element(const ElementId element) const
  {
    const std::vector<Point<dim>> &points = space.rule(element).points;
    if (field->is_affine() || !space.geometry.is_whole(element))
      return field->values({element}, points);

    const Matrix values =
      multiply(space.whole_basis.values(points),
               transposed(Matrix(dim, space.n_modes, projection(element))));
    std::vector<Tensor<1, dim>> result(points.size());
    for (std::size_t q = 0; q < points.size(); ++q)
      for (unsigned int d = 0; d < dim; ++d)
        result[q][d] = values(q, d);
    return result;
  }

  template <int dim>
  FluxRule<dim>
  Velocity<dim>::on_side(const ElementId element, const Face<dim> &face) const
  {
    if (space.geometry.is_wall(face))
      return {};

    FaceRule<dim> rule = space.geometry.rule(element, face, space.degree + 1);
    std::vector<double> fluxes(rule.size());
    if (face.is_whole())
      normal_values(element, face, fluxes.data());
    else
      fluxes = field->normal_values(element, face, rule);
    for (std::size_t q = 0; q < rule.size(); ++q)
      fluxes[q] *= rule.weights[q];
    return {std::move(rule.points), std::move(fluxes)};
  }

  template <int dim>
  std::vector<FluxRule<dim>>
  Velocity<dim>::around(const ElementId element) const
  {
    std::vector<FluxRule<dim>> rules;
    double                     net   = 0.;
    double                     total = 0.;
    for (const Face<dim> &face : space.geometry.faces(element))
      {
        const bool is_open_surface =
          !face.is_on_side() && !space.geometry.is_wall(face);
        FaceRule<dim> surface;
        if (is_open_surface)
          {
            surface = space.geometry.rule(element, face, 0);
            rules.push_back(
              {surface.points, field->normal_values(element, face, surface)});
            for (std::size_t q = 0; q < surface.size(); ++q)
              rules.back().fluxes[q] *= surface.weights[q];
          }
        else
          rules.push_back(on_side(element, face));

        for (const double flux : rules.back().fluxes)
          {
            net += flux;
            total += std::abs(flux);
          }

        // The surface comes last, and takes the quadrature's error in the net
        // flux.
        if (const double measure = surface.measure();
            measure > 0. && std::abs(net) > 1e-13 * total)
          for (std::size_t q = 0; q < surface.size(); ++q)
            rules.back().fluxes[q] -= net * surface.weights[q] / measure;
      }
    return rules;
  }

  template <int dim>
  BulkVelocity
  Velocity<dim>::bulk() const
  {
    const Grid<dim> &grid = space.geometry.grid;
    BulkVelocity     result;
    result.project = [this, &grid](const std::array<std::uint32_t, 3> &position,
                                   double                             *modes,
                                   double                             *faces) {
      Index<dim> index;
      std::copy_n(position.begin(), dim, index.begin());
      const CellId cell = *grid.cell_at(index);
      std::copy_n(projection(cell), dim * space.n_modes, modes);
      for (unsigned int side = 0; side < 2 * dim; ++side)
        {
          // All faces of a regular element are whole, so the geometry need not
          // be asked.
          const std::optional<CellId> neighbor = grid.neighbor(cell, side);
          const Face<dim> face{neighbor ? Face<dim>::Kind::interior :
                                          Face<dim>::Kind::box,
                               side,
                               0,
                               neighbor.value_or(0)};
          double *values = faces + face.side * to_face_points.m();
          normal_values(cell, face, values);
          if (face.side % 2 == 0)
            std::transform(values,
                           values + to_face_points.m(),
                           values,
                           std::negate<>());
        }
    };

    if (field->is_affine())
      {
        std::vector<Point<dim>> corners(dim + 1);
        for (unsigned int d = 0; d < dim; ++d)
          corners[d + 1][d] = grid.upper_corner[d] - grid.lower_corner[d];
        const std::vector<Tensor<1, dim>> values = field->values({0}, corners);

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
