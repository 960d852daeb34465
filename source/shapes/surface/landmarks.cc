#include <cutwind/base/sorted.h>

#include <cutwind/shapes/surface/landmarks.h>

#include <map>
#include <numeric>

namespace cutwind
{
  namespace
  {
    using Facets    = std::vector<unsigned int>;
    using Neighbors = std::vector<std::array<unsigned int, 3>>;

    /// The facets of a flat cap are tilted by less than 2 degrees.
    constexpr double one_degree  = dealii::numbers::PI / 180.;
    const double     flat_cosine = std::cos(2. * one_degree);

    /// Any facet is flat, so a cap of one or two must be far larger.
    double
    smallest_share_of_area(const Facets &cap)
    {
      return cap.size() > 2 ? 1e-4 : 2e-3;
    }

    /// Takes the facets around @p seed that lie in its plane, or have no area.
    Facets
    grow_plane(const SurfaceMesh &mesh,
               const Neighbors   &neighbors,
               const unsigned int seed,
               std::vector<bool> &is_taken)
    {
      const Tensor<1, 3> normal = mesh.normal(seed);
      Facets             plane  = {seed};
      is_taken[seed]            = true;
      for (std::size_t i = 0; i < plane.size(); ++i)
        for (const unsigned int next : neighbors[plane[i]])
          if (next != SurfaceMesh::none && !is_taken[next] &&
              mesh.normal(next) * normal >=
                flat_cosine * mesh.normal(next).norm())
            {
              is_taken[next] = true;
              plane.push_back(next);
            }
      std::sort(plane.begin(), plane.end());
      return plane;
    }

    /// Whether most of the rim bends by over 35 degrees, which the sides of a
    /// prism with a dozen of them do not. A very oblique end of a tube is blunt
    /// on one side, but bends by 90 degrees in the mean.
    bool
    has_sharp_rim(const SurfaceMesh  &mesh,
                  const Neighbors    &neighbors,
                  const Facets       &plane,
                  const Tensor<1, 3> &normal)
    {
      double length = 0.;
      double sharp  = 0.;
      double bend   = 0.;
      for (const unsigned int facet : plane)
        for (unsigned int i = 0; i < 3; ++i)
          if (const unsigned int next = neighbors[facet][i];
              !contains(plane, next))
            {
              const double edge =
                mesh.corner(facet, i).distance(mesh.corner(facet, i + 1));
              const double cosine =
                next == SurfaceMesh::none ? 0. : mesh.normal(next) * normal;
              const double angle = std::acos(std::clamp(cosine, -1., 1.));
              length += edge;
              sharp += angle > 35. * one_degree ? edge : 0.;
              bend += angle * edge;
            }
      return sharp > 0.8 * length || bend > 65. * one_degree * length;
    }

    /// A flat cap may have holes within it, but is more than a hole.
    std::vector<Facets>
    find_flat_caps(const SurfaceMesh &mesh)
    {
      std::vector<std::pair<double, unsigned int>> seeds;
      double                                       total_area = 0.;
      for (unsigned int facet = 0; facet < mesh.facets.size(); ++facet)
        if (mesh.facets[facet].hole == SurfaceMesh::none &&
            mesh.normal(facet).norm() > 0.)
          total_area += seeds.emplace_back(mesh.area(facet), facet).first;
      std::sort(seeds.rbegin(), seeds.rend());

      const Neighbors     neighbors = mesh.neighbors();
      std::vector<bool>   is_taken(mesh.facets.size());
      std::vector<Facets> caps;
      for (const auto &[area, seed] : seeds)
        if (!is_taken[seed])
          if (Facets plane = grow_plane(mesh, neighbors, seed, is_taken);
              mesh.area(plane) > smallest_share_of_area(plane) * total_area &&
              has_sharp_rim(mesh, neighbors, plane, mesh.normal(seed)))
            caps.push_back(std::move(plane));
      return caps;
    }

    std::map<unsigned int, Facets>
    group_by(const SurfaceMesh &mesh, unsigned int SurfaceMesh::Facet::*number)
    {
      std::map<unsigned int, Facets> groups;
      for (unsigned int facet = 0; facet < mesh.facets.size(); ++facet)
        if (mesh.facets[facet].*number != SurfaceMesh::none)
          groups[mesh.facets[facet].*number].push_back(facet);
      return groups;
    }

    std::optional<FacetTree::Hit>
    nearest_on(const Surface  &surface,
               const Facets   &facets,
               const Point<3> &point,
               const double    reach)
    {
      return surface.nearest(point, reach, [&](const FacetTree::Hit &hit) {
        return contains(facets, hit.facet);
      });
    }

    /// "near X, Y, Z" with the digits that tell a part of this width from its
    /// neighbours.
    std::string
    near_text(const Point<3> &point, const double width)
    {
      const double unit = std::pow(10., std::floor(std::log10(width / 50.)));
      std::ostringstream text;
      text.precision(12);
      for (unsigned int d = 0; d < 3; ++d)
        text << (d == 0 ? "near " : ", ")
             << std::round(point[d] / unit) * unit + 0.;
      return text.str();
    }

    /// Adds nothing for a crack, or for facets that are buried.
    void
    add_landmark(const Surface                &surface,
                 const Facets                 &facets,
                 const std::string            &kind,
                 const std::string            &name,
                 std::vector<SurfaceLandmark> &landmarks)
    {
      const SurfaceMesh &mesh = surface.mesh;
      const double       area = mesh.area(facets);
      const auto [lower, upper] =
        mesh.bounding_box(facets).get_boundary_points();
      const double width = area / lower.distance(upper);
      if (width <= surface.tolerance)
        return;

      Point<3>     center;
      unsigned int largest = SurfaceMesh::none;
      for (const unsigned int facet : facets)
        {
          center += mesh.area(facet) / area * mesh.center(facet);
          if ((largest == SurfaceMesh::none ||
               mesh.area(facet) > mesh.area(largest)) &&
              surface.is_exposed(facet, mesh.center(facet)))
            largest = facet;
        }
      if (largest == SurfaceMesh::none)
        return;

      // The centre of a ring does not lie on it.
      const Point<3> on_it = nearest_on(surface, facets, center, width / 10.) ?
                               center :
                               mesh.center(largest);
      landmarks.push_back(
        {{name.empty() ? near_text(on_it, width) : name, kind, center, area},
         facets,
         !name.empty()});
    }
  } // namespace

  std::vector<SurfaceLandmark>
  find_landmarks(const Surface &surface)
  {
    std::vector<SurfaceLandmark> landmarks;
    std::vector<bool>            is_in_cap(surface.mesh.facets.size());
    for (const Facets &cap : find_flat_caps(surface.mesh))
      {
        add_landmark(surface, cap, "flat cap", "", landmarks);
        for (const unsigned int facet : cap)
          is_in_cap[facet] = true;
      }
    for (const auto &[hole, facets] :
         group_by(surface.mesh, &SurfaceMesh::Facet::hole))
      if (!std::all_of(facets.begin(),
                       facets.end(),
                       [&](const unsigned int facet) {
                         return is_in_cap[facet];
                       }))
        add_landmark(surface, facets, "hole", "", landmarks);
    std::stable_sort(landmarks.begin(),
                     landmarks.end(),
                     [](const SurfaceLandmark &a, const SurfaceLandmark &b) {
                       return a.area > b.area;
                     });

    for (const auto &[solid, facets] :
         group_by(surface.mesh, &SurfaceMesh::Facet::solid))
      if (const std::string &name = surface.solid_names[solid]; !name.empty())
        add_landmark(surface, facets, "solid", name, landmarks);
    return landmarks;
  }

  const SurfaceLandmark *
  look_up(const BoundaryPart                 &part,
          const std::vector<SurfaceLandmark> &landmarks,
          const Surface                      &surface)
  {
    const bool             is_name  = part.kind == BoundaryPart::Kind::solid;
    const SurfaceLandmark *best     = nullptr;
    double                 distance = std::numeric_limits<double>::max();
    for (const SurfaceLandmark &landmark : landmarks)
      if (is_name && landmark.is_solid && landmark.text == part.text)
        return &landmark;
      else if (!is_name && !landmark.is_solid)
        {
          const double far =
            std::max(std::sqrt(landmark.area), surface.diagonal / 10.);
          if (const auto hit = nearest_on(surface,
                                          landmark.facets,
                                          to_point<3>(part.point),
                                          std::min(distance, far)))
            {
              best     = &landmark;
              distance = hit->distance;
            }
        }
    return best;
  }
} // namespace cutwind
