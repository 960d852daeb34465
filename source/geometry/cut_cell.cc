#include <cutwind/geometry/cut_cell.h>

#include <deal.II/base/bounding_box.h>
#include <deal.II/base/quadrature_lib.h>

#include <deal.II/hp/q_collection.h>

#include <deal.II/non_matching/quadrature_generator.h>

namespace cutwind {
namespace {
/// deal.II's defaults lose thin walls and grazing cuts. These tolerances are
/// absolute, and suit a normalized level set on the unit cell.
dealii::NonMatching::AdditionalQGeneratorData
generator_settings(const int dim) {
  return {dim == 3 ? 12U : 16U, 1e-11, 1e-15, 1e-20, 1e-15, 16};
}

template <int dim> dealii::BoundingBox<dim> unit_box() {
  return dealii::create_unit_bounding_box<dim>();
}
} // namespace

template <int dim>
Rule<dim> open_part_of_face(const Bernstein<dim> &level_set,
                            const Tensor<1, dim> &size, const unsigned int face,
                            const unsigned int n_points) {
  const Bernstein<dim> trace = level_set.on_face(face);
  Rule<dim> rule;
  if (trace.is_nonnegative())
    return rule;
  if (trace.is_nonpositive())
    return gauss_rule(n_points, size, face);

  if constexpr (dim > 1) {
    // The generator keeps a pointer to these.
    const dealii::hp::QCollection<1> line_rules{dealii::QGauss<1>(n_points)};
    dealii::NonMatching::FaceQuadratureGenerator<dim> generator(
        line_rules, generator_settings(dim));

    // The trace is constant along the normal, so take the lower face for both.
    const unsigned int normal = face / 2;
    generator.generate(trace.with_zeros_outside(), unit_box<dim>(), 2 * normal);

    const auto &inside = generator.get_inside_quadrature();
    for (unsigned int q = 0; q < inside.size(); ++q) {
      rule.points.push_back(
          scaled(dealii::internal::create_higher_dim_point(
                     inside.point(q), normal, 1. * (face % 2)),
                 size));
      rule.weights.push_back(inside.weight(q) * product(size) / size[normal]);
    }
  }
  return rule;
}

template <int dim>
CutCell<dim>::CutCell(const Bernstein<dim> &level_set,
                      const Tensor<1, dim> &size, const unsigned int n_points) {
  const dealii::hp::QCollection<1> line_rules{dealii::QGauss<1>(n_points)};
  dealii::NonMatching::QuadratureGenerator<dim> generator(
      line_rules, generator_settings(dim));
  generator.generate(level_set.with_zeros_outside(), unit_box<dim>());

  const auto &inside = generator.get_inside_quadrature();
  for (unsigned int q = 0; q < inside.size(); ++q) {
    interior.points.push_back(scaled(inside.point(q), size));
    interior.weights.push_back(inside.weight(q) * product(size));
  }
  volume = interior.measure();

  // Nanson's formula: n ds = det(J) J^-T n_unit ds_unit.
  const auto &boundary = generator.get_surface_quadrature();
  for (unsigned int q = 0; q < boundary.size(); ++q) {
    Tensor<1, dim> normal = boundary.normal_vector(q);
    for (unsigned int d = 0; d < dim; ++d)
      normal[d] *= product(size) / size[d];
    surface.points.push_back(scaled(boundary.point(q), size));
    surface.weights.push_back(boundary.weight(q) * normal.norm());
    normals.push_back(normal / normal.norm());
  }

  for (unsigned int face = 0; face < 2 * dim; ++face)
    faces[face] = open_part_of_face(level_set, size, face, n_points);
}

template <int dim>
bool CutCell<dim>::is_negligible(const Tensor<1, dim> &size) const {
  const double fraction = volume / product(size);
  double widest_face = 0.;
  for (unsigned int face = 0; face < 2 * dim; ++face)
    widest_face = std::max(widest_face, faces[face].measure() * size[face / 2] /
                                            product(size));
  return fraction < 1e-20 || fraction < 4e-15 * widest_face;
}

template <int dim>
double CutCell<dim>::closure_error(const Tensor<1, dim> &size) const {
  Tensor<1, dim> normal_sum;
  double position_flux = 0.;
  double measure = 0.;
  const auto add = [&](const Rule<dim> &rule, const std::size_t q,
                       const Tensor<1, dim> &normal) {
    normal_sum += rule.weights[q] * normal;
    position_flux +=
        rule.weights[q] * normal * (rule.points[q] - interior.points[0]);
    measure += rule.weights[q];
  };

  for (std::size_t q = 0; q < surface.size(); ++q)
    add(surface, q, normals[q]);
  for (unsigned int face = 0; face < 2 * dim; ++face)
    for (std::size_t q = 0; q < faces[face].size(); ++q)
      add(faces[face], q, face_normal<dim>(face));

  return (normal_sum.norm() +
          std::abs(position_flux - dim * volume) / size.norm()) /
         measure;
}

template struct CutCell<1>;
template struct CutCell<2>;
template struct CutCell<3>;
template Rule<1> open_part_of_face(const Bernstein<1> &, const Tensor<1, 1> &,
                                   unsigned int, unsigned int);
template Rule<2> open_part_of_face(const Bernstein<2> &, const Tensor<1, 2> &,
                                   unsigned int, unsigned int);
template Rule<3> open_part_of_face(const Bernstein<3> &, const Tensor<1, 3> &,
                                   unsigned int, unsigned int);
} // namespace cutwind
