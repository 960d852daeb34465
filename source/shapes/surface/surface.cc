#include <cutwind/base/exceptions.h>

#include <cutwind/input/limits.h>

#include <cutwind/mesh/grid.h>

#include <cutwind/shapes/surface/surface.h>

#include <numeric>
#include <utility>

namespace cutwind
{
  namespace
  {
    double
    measure_diagonal(const StlFile     &file,
                     const Coordinates &scale,
                     const std::string &path)
    {
      const auto [lower, upper] = file.bounding_box();
      const double diagonal =
        scaled<3>(to_point<3>(upper), to_point<3>(scale))
          .distance(scaled<3>(to_point<3>(lower), to_point<3>(scale)));
      if (diagonal >= limits::shortest_length &&
          diagonal <= limits::longest_length)
        return diagonal;
      throw InputError(concatenate(path,
                                   ": the surface measures ",
                                   diagonal,
                                   " across, which is not between ",
                                   limits::shortest_length,
                                   " and ",
                                   limits::longest_length,
                                   "."));
    }
  } // namespace

  // The tolerance covers coordinates that were written with six digits.
  Surface::Surface(const StlFile                   &file,
                   const Coordinates               &scale,
                   const std::string               &path,
                   const GeometryParameters::Fluid &fluid)
    : solid_names(file.solid_names)
    , file_names(file.file_names)
    , diagonal(measure_diagonal(file, scale, path))
    , tolerance(1e-5 * diagonal)
    , fluid_is_inside(fluid.is_inside)
    , mesh(repair(file, scale, path, fluid.point))
    , tree(mesh)
  {
    is_clear.assign(mesh.facets.size(), true);
    if (body_volumes.size() < 2)
      return;

    bodies.emplace(mesh, tolerance);
    for (unsigned int body = 0; body < bodies->size(); ++body)
      if (bodies->around(body).size() > 1 || body_volumes[body] < 0.)
        for (const unsigned int facet : bodies->facets(body))
          {
            is_clear[facet] = false;
            if (mesh.normal(facet).norm() == 0.)
              continue;
            if (is_exposed(facet, mesh.center(facet)))
              {
                BoundingBox<3> box = mesh.bounding_box({facet});
                box.extend(tolerance);
                is_clear[facet] =
                  !tree.may_touch(box, [&](const unsigned int other) {
                    return mesh.facets[other].body != body;
                  });
              }
            else if (!std::exchange(has_overlaps, true))
              repairs.notes.push_back(
                "joined bodies that touch or overlap, the first near " +
                to_string(mesh.center(facet)) + ".");
          }
  }

  SurfaceMesh
  Surface::repair(const StlFile                    &file,
                  const Coordinates                &scale,
                  const std::string                &path,
                  const std::optional<Coordinates> &point)
  {
    SurfaceMesh result = weld(file, scale, tolerance, repairs);
    stitch(result, diagonal, repairs);
    close_bodies(result, tolerance, repairs);
    body_volumes =
      orient_bodies(result, fluid_is_inside && !point, tolerance, repairs);
    detach_baffles(result, diagonal, repairs);
    if (result.facets.empty())
      throw InputError(path + ": the surface encloses nothing, since none of "
                              "its facets has an area.");
    if (point)
      fluid_is_inside = select_region(
        result, body_volumes, to_point<3>(*point), tolerance, repairs);
    if (body_volumes.empty() && fluid_is_inside)
      throw InputError(path +
                       ": the surface encloses nothing, since it consists of "
                       "flat sheets whose edges do not meet.");

    return result;
  }

  int
  Surface::winding_number(const std::vector<FacetTree::Crossing> &crossings,
                          const double                            x) const
  {
    int sum = 0;
    for (const FacetTree::Crossing &crossing : crossings)
      if (crossing.x < x && !is_baffle(crossing.facet))
        sum += crossing.sign;
    return sum;
  }

  bool
  Surface::is_label(const FacetTree::Hit &on_baffle) const
  {
    const Tensor<1, 3> normal = mesh.normal(on_baffle.facet);
    return nearest(on_baffle.point,
                   2. * tolerance,
                   [&](const FacetTree::Hit &hit) {
                     return !is_baffle(hit.facet) &&
                            std::abs(mesh.normal(hit.facet) * normal) > 0.999;
                   })
      .has_value();
  }

  bool
  Surface::is_exposed(const unsigned int facet, const Point<3> &point) const
  {
    if (is_clear[facet])
      return true;

    // The facet's own body is not asked, since at its sharp edges a step from
    // the facet may cross it again.
    const unsigned int body      = mesh.facets[facet].body;
    const int          in_front  = body_volumes[body] > 0. ? 0 : -1;
    const auto         of_others = [&](const double height) {
      return bodies->winding_number_without(body,
                                            point +
                                              height * mesh.normal(facet));
    };
    return in_front + of_others(tolerance) <= 0 &&
           in_front + 1 + of_others(-tolerance) > 0;
  }

  std::optional<FacetTree::Hit>
  Surface::nearest(const Point<3>          &point,
                   const double             reach,
                   const FacetTree::Filter &counts) const
  {
    // is_exposed() is slow, and mostly true.
    const auto first = tree.nearest(point, reach, counts);
    if (!first || is_exposed(first->facet, first->point))
      return first;
    return tree.nearest(point, reach, [&](const FacetTree::Hit &hit) {
      return counts(hit) && is_exposed(hit.facet, hit.point);
    });
  }

  double
  Surface::volume() const
  {
    return std::accumulate(body_volumes.begin(), body_volumes.end(), 0.);
  }
} // namespace cutwind
