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

  template <int dim>
  Velocity<dim>::Velocity(
    const Space<dim>                         &space,
    std::shared_ptr<const VelocityField<dim>> velocity_field)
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
    cell_projection *= 1. / product(h);

    for (unsigned int side = 0; side < 2 * dim; ++side)
      {
        face_rules[side] = {face_gauss_rule(n_face, h, side), {}};
        face_rules[side].normals.assign(face_rules[side].size(),
                                        face_normal<dim>(side));
        for (const double weight : face_gauss_rule(k + 1, h, side).weights)
          side_weights.push_back(weight);
      }
    to_face_points = face_projection(dim - 1, k + 1, n_face);
  }

  // A formula is only corrected for its quadrature, and keeps its projection.
  template <int dim>
  void
  Velocity<dim>::balance_with(Shifts<dim> found)
  {
    shifts.emplace(std::move(found));
    correction.emplace(space, space.degree + (field->is_computed() ? 1 : 0));

    // Whole elements get no patches, so the step must suit their faces. It has
    // a margin of a tenth, most of which may go to small shifts.
    const Tensor<1, dim> &h = space.geometry.grid.h;
    std::vector<double>   rates(space.batches.size());
    space.for_each_batch([&](const std::size_t b) {
      for (const ElementId element : space.batches[b])
        if (misses_walls(element) && space.geometry.is_whole(element))
          {
            double total = 0.;
            for (const FluxRule<dim> &rule : around(element))
              for (const double flux : rule.fluxes)
                total += std::abs(flux);
            rates[b] = std::max(rates[b], 0.92 * total / (2. * product(h)));
          }
    });
    rates.push_back(speeds.cells_per_time);
    speeds.cells_per_time =
      dealii::Utilities::MPI::max(*std::max_element(rates.begin(), rates.end()),
                                  space.geometry.communicator());
  }

  template <int dim>
  void
  Velocity<dim>::fetch(const unsigned int distance) const
  {
    field->fetch(distance);
    if (shifts)
      shifts->by_face.fetch(distance);
  }

  template <int dim>
  void
  Velocity<dim>::shift(const ElementId    element,
                       const Face<dim>   &face,
                       const unsigned int f,
                       double            *values,
                       const std::size_t  n) const
  {
    const std::vector<double> *by_face =
      shifts ? shifts->by_face.find(element) : nullptr;
    const double added = by_face != nullptr ? (*by_face)[f] : 0.;
    if (is_one_way(face))
      for (std::size_t q = 0; q < n; ++q)
        values[q] =
          values[q] > 0. ? values[q] * (1. + added / speeds.magnitude) : 0.;
    else if (added != 0.)
      for (std::size_t q = 0; q < n; ++q)
        values[q] += added;
  }

  template <int dim>
  std::vector<ElementId>
  Velocity<dim>::exceptions_to_bulk() const
  {
    std::vector<ElementId> elements;
    if (is_affine() && shifts && shifts->largest > 0.)
      for (const ElementId element : space.geometry.owned_elements())
        if (shifts->by_face.find(element) != nullptr)
          elements.push_back(element);
    return elements;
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
    if (field->is_affine() || !geometry.is_owned(element) ||
        !geometry.is_whole(element))
      return nullptr;

    const Index<dim>  index = geometry.grid.index(element);
    const BrickId     id    = geometry.partition.brick_of(index);
    const Brick<dim> &brick = geometry.brick(id);
    const std::size_t size  = dim * (space.n_modes + to_face_points.m());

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
  Velocity<dim>::modes(const ElementId element, double *values) const
  {
    if (const double *kept = projection(element))
      std::copy_n(kept, dim * space.n_modes, values);
    else
      project_on_element(element, values);
  }

  template <int dim>
  void
  Velocity<dim>::normal_values(const ElementId  element,
                               const Face<dim> &face,
                               double          *values) const
  {
    const bool    is_lower = face.side % 2 == 0;
    const double *kept     = is_lower || face.is_interior() ?
                               projection(is_lower ? element : face.neighbor) :
                               nullptr;
    if (kept == nullptr)
      {
        project_on_face(element, face, values);
        return;
      }

    kept += dim * space.n_modes + face.side / 2 * to_face_points.m();
    for (std::size_t q = 0; q < to_face_points.m(); ++q)
      values[q] = is_lower ? kept[q] : -kept[q];
  }

  template <int dim>
  std::vector<Tensor<1, dim>>
  Velocity<dim>::in_element(const ElementId                element,
                            const std::vector<Point<dim>> &points) const
  {
    if (!space.geometry.is_whole(element) ||
        (is_affine() && !(shifts && shifts->by_face.find(element))))
      return field->values({element}, points);

    Matrix coefficients(dim, space.n_modes);
    modes(element, &coefficients(0, 0));
    if (correction)
      {
        FluxRule<dim> all;
        for (const FluxRule<dim> &rule : around(element))
          all.append(rule);
        correction->apply(all.points, all.fluxes, &coefficients(0, 0));
      }

    const Matrix values =
      multiply(space.whole_basis.values(points), transposed(coefficients));
    std::vector<Tensor<1, dim>> result(points.size());
    for (std::size_t q = 0; q < points.size(); ++q)
      for (unsigned int d = 0; d < dim; ++d)
        result[q][d] = values(q, d);
    return result;
  }

  template <int dim>
  bool
  Velocity<dim>::is_open(const ElementId element) const
  {
    if (space.geometry.boundary.parts[Boundary::embedded_part].is_wall)
      return false;
    const CutElement<dim> *cut = space.geometry.cut_element(element);
    return cut != nullptr && cut->surface_measure > 0.;
  }

  template <int dim>
  std::vector<double>
  Velocity<dim>::fluxes_on(const ElementId      element,
                           const Face<dim>     &face,
                           const unsigned int   f,
                           const FaceRule<dim> &rule) const
  {
    std::vector<double> fluxes;
    if (face.is_whole())
      {
        fluxes.resize(rule.size());
        normal_values(element, face, fluxes.data());
      }
    else
      fluxes = field->normal_values(element, face, rule);

    shift(element, face, f, fluxes.data(), fluxes.size());
    for (std::size_t q = 0; q < rule.size(); ++q)
      fluxes[q] *= rule.weights[q];
    return fluxes;
  }

  template <int dim>
  FluxRule<dim>
  Velocity<dim>::on_face(const ElementId    element,
                         const Face<dim>   &face,
                         const unsigned int f) const
  {
    if (space.geometry.is_wall(face))
      return {};
    FaceRule<dim> rule = space.geometry.rule(element, face, space.degree + 1);
    std::vector<double> fluxes = fluxes_on(element, face, f, rule);
    return {std::move(rule.points), std::move(fluxes)};
  }

  template <int dim>
  std::vector<FluxRule<dim>>
  Velocity<dim>::around(const ElementId element) const
  {
    const Geometry<dim>       &geometry = space.geometry;
    const Faces<dim>           faces    = geometry.faces(element);
    std::vector<FluxRule<dim>> rules(faces.size());
    std::vector<double>        weights_within;
    double                     net   = 0.;
    double                     total = 0.;
    for (unsigned int f = 0; f < faces.size(); ++f)
      if (!geometry.is_wall(faces[f]))
        {
          FaceRule<dim> rule =
            geometry.rule(element, faces[f], space.degree + 1);
          rules[f].fluxes = fluxes_on(element, faces[f], f, rule);
          rules[f].points = std::move(rule.points);
          for (const double flux : rules[f].fluxes)
            {
              net += flux;
              total += std::abs(flux);
            }
          if (!faces[f].is_on_side())
            weights_within.insert(weights_within.end(),
                                  rule.weights.begin(),
                                  rule.weights.end());
        }

    if (std::abs(net) > 1e-13 * total && is_open(element))
      {
        const double surplus =
          net / geometry.cut_element(element)->surface_measure;
        auto weight = weights_within.begin();
        for (unsigned int f = 0; f < faces.size(); ++f)
          if (!faces[f].is_on_side())
            for (double &flux : rules[f].fluxes)
              flux -= surplus * *weight++;
      }
    return rules;
  }

  template <int dim>
  void
  Velocity<dim>::on_sides_of_regular(const ElementId element,
                                     double         *values) const
  {
    using Kind                    = typename Face<dim>::Kind;
    const Geometry<dim> &geometry = space.geometry;
    const std::size_t    n_points = to_face_points.m();
    for (unsigned int side = 0; side < 2 * dim; ++side, values += n_points)
      {
        const std::optional<CellId> neighbor =
          geometry.grid.neighbor(element, side);
        const Face<dim> face = neighbor ?
                                 Face<dim>{Kind::interior, side, 0, *neighbor} :
                                 geometry.faces(element)[side];
        std::fill_n(values, n_points, 0.);
        if (!geometry.is_wall(face))
          normal_values(element, face, values);
        shift(element, face, side, values, n_points);
      }
  }

  template <int dim>
  double
  Velocity<dim>::net_flux_of_regular(const ElementId element) const
  {
    std::vector<double> values(side_weights.size());
    on_sides_of_regular(element, values.data());
    return std::inner_product(values.begin(),
                              values.end(),
                              side_weights.begin(),
                              0.);
  }

  template <int dim>
  BulkVelocity
  Velocity<dim>::bulk(const double sign) const
  {
    const Grid<dim> &grid = space.geometry.grid;
    BulkVelocity     result;
    result.project =
      [this, &grid, sign](const std::array<std::uint32_t, 3> &position,
                          double                             *coefficients,
                          double                             *faces) {
        Index<dim> index;
        std::copy_n(position.begin(), dim, index.begin());
        const CellId cell = *grid.cell_at(index);
        modes(cell, coefficients);
        on_sides_of_regular(cell, faces);
        if (correction)
          correction->apply(faces, coefficients);

        // The kernel wants beta_d, and not beta.n.
        const std::size_t n_points = to_face_points.m();
        for (std::size_t q = 0; q < 2 * dim * n_points; ++q)
          faces[q] *= q / n_points % 2 == 0 ? -sign : sign;
        for (std::size_t m = 0; m < dim * space.n_modes; ++m)
          coefficients[m] *= sign;
      };

    if (is_affine())
      {
        std::vector<Point<dim>> corners(dim + 1);
        for (unsigned int d = 0; d < dim; ++d)
          corners[d + 1][d] = grid.upper_corner[d] - grid.lower_corner[d];
        const std::vector<Tensor<1, dim>> values = field->values({0}, corners);

        BulkVelocity::Affine &affine =
          result.affine.emplace(BulkVelocity::Affine());
        for (unsigned int e = 0; e < dim; ++e)
          {
            affine.at_origin[e] = sign * values[0][e];
            for (unsigned int d = 0; d < dim; ++d)
              affine.slopes[d][e] =
                sign * (values[d + 1][e] - values[0][e]) / grid.n_cells[d];
          }
      }
    return result;
  }

  CUTWIND_INSTANTIATE(class Velocity);
} // namespace cutwind
