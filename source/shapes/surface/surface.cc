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
  Surface::Surface(const StlFile     &file,
                   const Coordinates &scale,
                   const std::string &path)
    : solid_names(file.solid_names)
    , diagonal(measure_diagonal(file, scale, path))
    , tolerance(1e-5 * diagonal)
    , mesh(repair(file, scale, path))
    , tree(mesh)
  {
    is_clear.assign(mesh.facets.size(), body_volumes.size() == 1);
    for (unsigned int facet = 0; facet < mesh.facets.size(); ++facet)
      if (is_clear[facet] || mesh.normal(facet).norm() == 0.)
        continue;
      else if (is_exposed(facet, mesh.center(facet)))
        {
          BoundingBox<3> box = mesh.bounding_box({facet});
          box.extend(tolerance);
          is_clear[facet] = !tree.may_touch(box, [&](const unsigned int other) {
            return mesh.facets[other].body != mesh.facets[facet].body;
          });
        }
      else if (!std::exchange(has_overlaps, true))
        repairs.notes.push_back(
          "joined bodies that touch or overlap, the first near " +
          to_string(mesh.center(facet)) + ".");
  }

  SurfaceMesh
  Surface::repair(const StlFile     &file,
                  const Coordinates &scale,
                  const std::string &path)
  {
    SurfaceMesh result = weld(file, scale, tolerance, repairs);
    if (result.facets.empty())
      throw InputError(path + ": the surface encloses nothing, since none of "
                              "its facets has an area.");
    close_bodies(result, repairs);
    body_volumes = orient_bodies(result, tolerance, repairs);
    if (result.facets.empty())
      throw InputError(path +
                       ": the surface encloses nothing, since it consists of "
                       "flat sheets whose edges do not meet.");
    return result;
  }

  int
  Surface::winding_number(const std::vector<FacetTree::Crossing> &crossings,
                          const double                            x,
                          const unsigned int skipped_body) const
  {
    int sum = 0;
    for (const FacetTree::Crossing &crossing : crossings)
      if (crossing.x < x && mesh.facets[crossing.facet].body != skipped_body)
        sum += crossing.sign;
    return sum;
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
      const Point<3> beside = point + height * mesh.normal(facet);
      return winding_number(tree.crossings(beside), beside[0], body);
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
