#ifndef CUTWIND_TESTS_SURFACES_H
#define CUTWIND_TESTS_SURFACES_H

#include <cutwind/formats/stl.h>

#include <cutwind/mesh/grid.h>

#include <unistd.h>

#include <filesystem>
#include <fstream>

#include "support.h"

/// Test surfaces, and STL files of them. All face outwards.
namespace cutwind::testing
{
  using Triangles = std::vector<StlFile::Triangle>;

  inline Triangles
  joined(const std::vector<Triangles> &parts)
  {
    Triangles result;
    for (const Triangles &part : parts)
      result.insert(result.end(), part.begin(), part.end());
    return result;
  }

  inline Triangles
  turned(Triangles triangles)
  {
    for (StlFile::Triangle &triangle : triangles)
      std::swap(triangle[1], triangle[2]);
    return triangles;
  }

  /// A plane and convex polygon.
  inline Triangles
  polygon(const std::vector<Point<3>> &corners)
  {
    Triangles result;
    for (std::size_t i = 2; i < corners.size(); ++i)
      result.push_back({{to_coordinates(corners[0]),
                         to_coordinates(corners[i - 1]),
                         to_coordinates(corners[i])}});
    return result;
  }

  using Ring = std::vector<Point<3>>;

  /// The corners of a regular polygon, counterclockwise about @p axis.
  inline Ring
  ring(const Point<3>     &center,
       const Tensor<1, 3> &axis,
       const double        radius,
       const unsigned int  n)
  {
    const Tensor<1, 3> u = cross_product_3d(axis, Point<3>(0.1, 0.2, 1.));
    const Tensor<1, 3> v = cross_product_3d(axis, u);
    Ring               result(n, center);
    for (unsigned int i = 0; i < n; ++i)
      result[i] += radius * std::cos(2. * M_PI * i / n) / u.norm() * u +
                   radius * std::sin(2. * M_PI * i / n) / v.norm() * v;
    return result;
  }

  inline double
  ring_area(const double radius, const unsigned int n)
  {
    return n * radius * radius * std::sin(2. * M_PI / n) / 2.;
  }

  enum class Ends
  {
    open,
    closed
  };

  /// The wall through a row of rings.
  inline Triangles
  skin(const std::vector<Ring> &rings, const Ends ends)
  {
    std::vector<Triangles> parts;
    for (std::size_t r = 1; r < rings.size(); ++r)
      for (std::size_t i = 0, n = rings[r].size(); i < n; ++i)
        parts.push_back(polygon({rings[r - 1][i],
                                 rings[r - 1][(i + 1) % n],
                                 rings[r][(i + 1) % n],
                                 rings[r][i]}));
    if (ends == Ends::closed)
      parts.push_back(
        joined({turned(polygon(rings.front())), polygon(rings.back())}));
    return joined(parts);
  }

  inline Triangles
  tube(const Point<3>    &from,
       const Point<3>    &to,
       const double       radius,
       const Ends         ends,
       const unsigned int n = 32)
  {
    return skin({ring(from, to - from, radius, n),
                 ring(to, to - from, radius, n)},
                ends);
  }

  /// Its last four triangles are the sides x-min and x-max.
  inline Triangles
  cuboid(const Point<3> &lower, const Point<3> &upper)
  {
    std::vector<Ring> rings;
    for (const double x : {lower[0], upper[0]})
      rings.push_back({{x, lower[1], lower[2]},
                       {x, upper[1], lower[2]},
                       {x, upper[1], upper[2]},
                       {x, lower[1], upper[2]}});
    return skin(rings, Ends::closed);
  }

  inline Triangles
  ball(const Point<3> &center, const double radius, const unsigned int n = 24)
  {
    const Point<3>    axis(1., 0., 0.);
    std::vector<Ring> rings;
    for (unsigned int r = 0; r < n / 2; ++r)
      {
        const double angle = 2. * M_PI * (r + 0.5) / n;
        rings.push_back(ring(center + radius * -std::cos(angle) * axis,
                             axis,
                             radius * std::sin(angle),
                             n));
      }
    return skin(rings, Ends::closed);
  }

  /// By the divergence theorem.
  inline double
  enclosed_volume(const Triangles &triangles)
  {
    double volume = 0.;
    for (const auto &[a, b, c] : triangles)
      volume +=
        to_point<3>(a) * cross_product_3d(to_point<3>(b), to_point<3>(c)) / 6.;
    return volume;
  }

  inline std::string
  ascii_stl(const Triangles &triangles, const std::string &name = "")
  {
    std::string bytes = "solid " + name + "\n";
    for (const StlFile::Triangle &triangle : triangles)
      {
        bytes += "facet normal 0 0 0\nouter loop\n";
        for (const auto &[x, y, z] : triangle)
          bytes += text("vertex ", x, ' ', y, ' ', z, '\n');
        bytes += "endloop\nendfacet\n";
      }
    return bytes + "endsolid " + name + "\n";
  }

  /// On a little-endian machine.
  inline std::string
  binary_stl(const Triangles &triangles, std::string bytes = "")
  {
    const auto append = [&bytes](const auto number) {
      bytes.append(reinterpret_cast<const char *>(&number), sizeof(number));
    };
    bytes.resize(80, ' ');
    append(static_cast<std::uint32_t>(triangles.size()));
    for (const StlFile::Triangle &triangle : triangles)
      {
        bytes.append(12, '\0');
        for (const Coordinates &vertex : triangle)
          for (const double x : vertex)
            append(static_cast<float>(x));
        bytes.append(2, '\0');
      }
    return bytes;
  }

  /// An STL file that exists for as long as the object does.
  class SurfaceFile
  {
  public:
    explicit SurfaceFile(const std::string &bytes)
      : path(std::filesystem::temp_directory_path() / "cutwind-XXXXXX.stl")
    {
      close(mkstemps(path.data(), 4));
      std::ofstream(path, std::ios::binary) << bytes;
    }

    SurfaceFile(const SurfaceFile &) = delete;

    ~SurfaceFile()
    {
      unlink(path.c_str());
    }

    /// The surface in the unit box with @p n cells along each side.
    Settings
    in_unit_box(const unsigned int n) const
    {
      return {{"Dimension", "3"},
              {"Geometry/File", path},
              {"Mesh/Lower corner", "0"},
              {"Mesh/Upper corner", "1"},
              {"Mesh/Cells", text(n)}};
    }

    std::string path;
  };

  inline std::string
  near(const Point<3> &point)
  {
    return text("near ", point[0], ", ", point[1], ", ", point[2]);
  }

  /// A surface in the unit box, with the settings for a flow through it.
  struct RandomSurface
  {
    Triangles triangles;
    Settings  settings;
  };

  /// In turn with the seed: a winding vessel with open ends, one with flat
  /// caps, three overlapping tubes as a fork, and the space around overlapping
  /// balls. Some facets are turned, and some doubled.
  inline RandomSurface
  random_surface(const unsigned int seed)
  {
    Random     random(seed);
    const auto point_at = [&](const double x, const double spread) {
      return Point<3>{x,
                      0.5 + random(-spread, spread),
                      0.5 + random(-spread, spread)};
    };
    const Point<3> inlet  = point_at(0.12, 0.2);
    const Point<3> outlet = point_at(0.88, 0.2);

    RandomSurface result{{},
                         {{"Boundaries/Inlets", near(inlet)},
                          {"Boundaries/Outlets", near(outlet)}}};
    if (seed % 4 < 2)
      {
        const Tensor<1, 3> bend = point_at(0., 0.15) - point_at(0., 0.);
        std::vector<Ring>  rings;
        for (unsigned int r = 0; r <= 6; ++r)
          rings.push_back(ring(inlet + r / 6. * (outlet - inlet) +
                                 std::sin(r * M_PI / 3.) * bend,
                               outlet - inlet,
                               random(0.08, 0.16),
                               20));
        result.triangles =
          skin(rings, seed % 4 == 0 ? Ends::open : Ends::closed);
      }
    else if (seed % 4 == 2)
      {
        const Point<3>     fork = point_at(0.45, 0.05);
        const Tensor<1, 3> side = Point<3>(0., 0.25, 0.);
        const Point<3>     ends = point_at(0.85, 0.05);
        result.triangles        = ball(fork, 0.16);
        for (const Point<3> &end : {inlet, ends + side, ends - side})
          result.triangles =
            joined({result.triangles,
                    tube(fork, end, random(0.06, 0.12), Ends::open)});
        result.settings["Boundaries/Outlets"] =
          near(ends + side) + "; " + near(ends - side);
      }
    else
      {
        for (unsigned int i = 0; i < 5; ++i)
          {
            const Point<3> center = point_at(random(), 0.5);
            result.triangles =
              joined({result.triangles, ball(center, random(0.1, 0.3))});
          }
        result.settings = {{"Geometry/Fluid", "outside"}};
      }

    for (std::size_t t = 0, n = result.triangles.size(); t < n; ++t)
      if (const double draw = random(); draw < 0.1)
        std::swap(result.triangles[t][0], result.triangles[t][1]);
      else if (draw < 0.11)
        result.triangles.push_back(result.triangles[t]);
    return result;
  }
} // namespace cutwind::testing

#endif
