#include <cutwind/base/exceptions.h>
#include <cutwind/base/spelling.h>
#include <cutwind/base/text.h>

#include <cutwind/formats/stl.h>

#include <cutwind/input/limits.h>
#include <cutwind/input/surface_file.h>

#include <boost/crc.hpp>

#include <algorithm>
#include <cmath>
#include <filesystem>

namespace cutwind::input
{
  namespace
  {
    std::string
    fingerprint_of(const StlFile &file)
    {
      const std::string  names = join(file.solid_names, "\n");
      boost::crc_32_type crc;
      crc.process_bytes(file.triangles.data(),
                        file.triangles.size() * sizeof(file.triangles[0]));
      crc.process_bytes(file.solids.data(),
                        file.solids.size() * sizeof(file.solids[0]));
      crc.process_bytes(names.data(), names.size());
      return concatenate(file.triangles.size(),
                         " triangles with checksum ",
                         crc.checksum());
    }

    /// Sums the stretches between every other crossing of rays along axis @p d,
    /// so the triangles' orientation does not matter.
    double
    volume_along(const StlFile                    &file,
                 const std::array<Coordinates, 2> &box,
                 const unsigned int                d)
    {
      constexpr int      n  = 64;
      const unsigned int u  = (d + 1) % 3;
      const unsigned int v  = (d + 2) % 3;
      const double       du = (box[1][u] - box[0][u]) / n;
      const double       dv = (box[1][v] - box[0][v]) / n;

      std::vector<std::vector<double>> crossings(std::size_t{n} * n);
      for (StlFile::Triangle triangle : file.triangles)
        {
          // The rays get whole coordinates, and miss edges that lie on a grid.
          for (Coordinates &p : triangle)
            p = {{(p[u] - box[0][u]) / du - 0.4871,
                  (p[v] - box[0][v]) / dv - 0.5123,
                  p[d]}};
          const auto &[a, b, c] = triangle;
          for (int j = std::ceil(std::min({a[1], b[1], c[1]}));
               j <= std::max({a[1], b[1], c[1]});
               ++j)
            for (int i = std::ceil(std::min({a[0], b[0], c[0]}));
                 i <= std::max({a[0], b[0], c[0]});
                 ++i)
              {
                const auto area = [i, j](const Coordinates &p,
                                         const Coordinates &q) {
                  return (p[0] - i) * (q[1] - j) - (p[1] - j) * (q[0] - i);
                };
                const Coordinates w = {{area(b, c), area(c, a), area(a, b)}};
                if (w[0] * w[1] > 0. && w[0] * w[2] > 0.)
                  crossings[j * n + i].push_back(
                    (w[0] * a[2] + w[1] * b[2] + w[2] * c[2]) /
                    (w[0] + w[1] + w[2]));
              }
        }

      double length = 0.;
      for (std::vector<double> &ray : crossings)
        {
          std::sort(ray.begin(), ray.end());
          for (std::size_t k = 1; k < ray.size(); k += 2)
            length += ray[k] - ray[k - 1];
        }
      return length * du * dv;
    }

  } // namespace

  bool
  names_surface(const std::string &text)
  {
    return canonical(std::filesystem::path(text).extension().string()) ==
           ".stl";
  }

  void
  find_surface_files(const Setting      &setting,
                     Reading            &reading,
                     GeometryParameters &geometry)
  {
    geometry.file = input_path().read(setting, reading);
  }

  void
  read_surface(const GeometryParameters &geometry, ShapeFile &result)
  {
    const std::string &path = geometry.file;
    const StlFile      file = read_stl(path);
    result.fingerprint      = fingerprint_of(file);
    result.box              = file.bounding_box();
    for (unsigned int d = 0; d < 3; ++d)
      if (const double length = result.box[1][d] - result.box[0][d];
          length < limits::shortest_length || length > limits::longest_length)
        throw InputError(concatenate(printable(path),
                                     ": the surface is ",
                                     length,
                                     " long in ",
                                     "xyz"[d],
                                     length > 1. ?
                                       ", which is past the limit." :
                                       ", so it encloses nothing."));

    // Rays through an open end see too little.
    for (unsigned int d = 0; d < 3; ++d)
      result.enclosed_volume =
        std::max(result.enclosed_volume, volume_along(file, result.box, d));
  }


  Coordinates
  surface_cell_size(const ShapeFile   &file,
                    const Parameters  &parameters,
                    const Coordinates &box_size)
  {
    constexpr double cells_in_fluid = 1e4;
    constexpr double most_cells     = 2e6;

    const Coordinates &unit       = parameters.geometry.scale;
    const double       box_volume = box_size[0] * box_size[1] * box_size[2];
    const double       inside =
      std::min(box_volume, file.enclosed_volume * unit[0] * unit[1] * unit[2]);
    const double fluid =
      parameters.geometry.fluid.is_inside ? inside : box_volume - inside;
    const double h =
      std::cbrt(std::max(fluid / cells_in_fluid, box_volume / most_cells));
    return {{h, h, h}};
  }

  GeometryParameters::Fluid
  read_surface_fluid(const Setting &setting, Reading &reading)
  {
    if (!setting.is("inside") && !setting.is("outside") &&
        !reading.parameters.geometry.file.empty())
      setting.refuse("must be inside or outside for a surface, not " +
                     quote(setting.text) + ".");
    return {setting.is("inside"), {}};
  }

  std::string
  surface_fluid_text(const GeometryParameters::Fluid &fluid)
  {
    return fluid.is_inside ? "inside" : "outside";
  }
} // namespace cutwind::input
