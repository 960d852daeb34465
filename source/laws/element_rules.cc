#include <cutwind/base/dimensions.h>
#include <cutwind/base/modes.h>
#include <cutwind/laws/element_rules.h>
#include <cutwind/quadrature/compression.h>
#include <map>

namespace cutwind
{
  namespace
  {
    /// A sampled wall has many facets. Those that lie in one plane need only a
    /// few points together.
    FaceRule<3>
    with_planes_compressed(const FaceRule<3> &rule,
                           const unsigned int degree,
                           const double       cell_size)
    {
      std::map<std::array<long, 4>, FaceRule<3>> planes;
      for (std::size_t q = 0; q < rule.size(); ++q)
        {
          const Tensor<1, 3> &normal  = rule.normals[q];
          const auto          rounded = [](const double value) {
            return std::lround(1e5 * value);
          };
          FaceRule<3> &plane =
            planes[{{rounded(normal[0]),
                     rounded(normal[1]),
                     rounded(normal[2]),
                     rounded(normal * rule.points[q] / cell_size)}}];
          plane.points.push_back(rule.points[q]);
          plane.weights.push_back(rule.weights[q]);
          plane.normals.push_back(normal);
        }

      FaceRule<3> result;
      for (auto &[key, plane] : planes)
        {
          if (const Tensor<1, 3> normal = plane.normals[0];
              plane.size() > 2 * std::size_t{n_modes(2, degree)})
            {
              const auto *const steepest =
                std::max_element(normal.begin_raw(),
                                 normal.end_raw(),
                                 [](const double a, const double b) {
                                   return std::abs(a) < std::abs(b);
                                 });
              plane = {compressed<3>(plane,
                                     degree,
                                     steepest - normal.begin_raw()),
                       {}};
              plane.normals.assign(plane.size(), normal);
            }
          result.points.insert(result.points.end(),
                               plane.points.begin(),
                               plane.points.end());
          result.weights.insert(result.weights.end(),
                                plane.weights.begin(),
                                plane.weights.end());
          result.normals.insert(result.normals.end(),
                                plane.normals.begin(),
                                plane.normals.end());
        }
      return result;
    }

    /// Tilts the normals on the embedded boundary until all add up to zero.
    template <int dim>
    void
    close_boundary(typename ElementRules<dim>::Rules &rules)
    {
      Tensor<1, dim> defect;
      double         embedded = 0.;
      for (const auto &[face, rule] : rules.faces)
        {
          for (std::size_t q = 0; q < rule.size(); ++q)
            defect += rule.weights[q] * rule.normals[q];
          embedded +=
            face.kind == Face<dim>::Kind::embedded ? rule.measure() : 0.;
        }

      for (auto &[face, rule] : rules.faces)
        if (face.kind == Face<dim>::Kind::embedded && embedded > 0.)
          for (std::size_t q = 0; q < rule.size(); ++q)
            {
              const Tensor<1, dim> tilted = rule.normals[q] - defect / embedded;
              rule.weights[q] *= tilted.norm();
              if (tilted.norm() > 0.)
                rule.normals[q] = tilted / tilted.norm();
            }
    }
  } // namespace

  template <int dim>
  typename ElementRules<dim>::Rules
  ElementRules<dim>::compute(const ElementId element) const
  {
    const Geometry<dim> &geometry = space.geometry;
    const unsigned int   degree   = 2 * space.degree + 1;

    Rules rules;
    rules.interior =
      geometry.cut_element(element) == nullptr ?
        gauss_rule(space.degree + 1, geometry.grid.size(element)) :
        space.rule(element);
    if constexpr (dim > 1)
      if (rules.interior.size() > n_modes(dim, degree))
        rules.interior = compressed<dim>(std::move(rules.interior), degree);

    for (const Face<dim> &face : geometry.faces(element))
      {
        FaceRule<dim> rule = geometry.rule(element, face, space.degree + 1);
        if constexpr (dim == 3)
          if (face.is_on_side() && rule.size() > n_modes(dim - 1, degree))
            {
              // Both elements at the face must get the same points.
              const unsigned int axis     = face.side / 2;
              const double       position = rule.points[0][axis];
              for (Point<dim> &point : rule.points)
                point[axis] = 0.;
              rule = {compressed<dim>(rule, degree, axis), {}};
              for (Point<dim> &point : rule.points)
                point[axis] = position;
              rule.normals.assign(rule.size(), face_normal<dim>(face.side));
            }
        if constexpr (dim == 3)
          if (!face.is_on_side())
            rule = with_planes_compressed(rule, degree, geometry.grid.h.norm());
        if (rule.size() > 0)
          rules.faces.emplace_back(face, std::move(rule));
      }
    close_boundary<dim>(rules);
    return rules;
  }

  CUTWIND_INSTANTIATE(class ElementRules);
} // namespace cutwind
