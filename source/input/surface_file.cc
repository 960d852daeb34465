#include <cutwind/base/exceptions.h>
#include <cutwind/base/spelling.h>
#include <cutwind/base/text.h>

#include <cutwind/formats/file_bytes.h>
#include <cutwind/formats/stl.h>

#include <cutwind/input/limits.h>
#include <cutwind/input/sections.h>
#include <cutwind/input/surface_file.h>
#include <cutwind/input/types.h>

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
      const std::string names =
        join(file.solid_names, "\n") + join(file.file_names, "\n");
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

    constexpr int rays_across = 64;

    /// Where each ray of a lattice along axis @p d crosses the triangles, in
    /// rising order.
    std::vector<std::vector<double>>
    cast_rays(const StlFile                    &file,
              const std::array<Coordinates, 2> &box,
              const unsigned int                d)
    {
      constexpr int      n  = rays_across;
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

      for (std::vector<double> &ray : crossings)
        std::sort(ray.begin(), ray.end());
      return crossings;
    }

    /// The rough volume of every other stretch between crossings, so that the
    /// triangles' orientation does not matter. These are the stretches within
    /// the surface, or those between them if @p point lies on such a one.
    double
    rough_volume(const StlFile                    &file,
                 const std::array<Coordinates, 2> &box,
                 const std::optional<Coordinates> &point)
    {
      // Rays through an open end see too little.
      double volume = 0.;
      for (unsigned int d = 0; d < 3; ++d)
        {
          const auto  rays    = cast_rays(file, box, d);
          double      area    = 1.;
          std::size_t nearest = 0;
          for (const unsigned int e : {(d + 2) % 3, (d + 1) % 3})
            {
              const double step = (box[1][e] - box[0][e]) / rays_across;
              area *= step;
              if (point)
                nearest =
                  rays_across * nearest +
                  static_cast<std::size_t>(std::clamp(
                    ((*point)[e] - box[0][e]) / step, 0., rays_across - 1.));
            }
          const std::vector<double> &at_point = rays[nearest];
          const bool                 is_in_void =
            point &&
            (std::lower_bound(at_point.begin(), at_point.end(), (*point)[d]) -
             at_point.begin()) %
                2 ==
              0;

          double length = 0.;
          for (const std::vector<double> &ray : rays)
            for (std::size_t k = is_in_void ? 2 : 1; k < ray.size(); k += 2)
              length += ray[k] - ray[k - 1];
          volume = std::max(volume, length * area);
        }
      return volume;
    }

    StlFile
    read_files(const GeometryParameters &geometry)
    {
      return geometry.files.empty() ? read_stl(geometry.file) :
                                      read_stl_parts(geometry.files);
    }

    /// A comma or a semicolon ends a name only after ".stl" or ".stl.gz".
    std::vector<std::string>
    names_in(const std::string &list)
    {
      std::vector<std::string> names;
      std::size_t              start = 0;
      for (std::size_t end = 0; end < list.size(); ++end)
        if (list[end] == ',' || list[end] == ';')
          if (const std::string name = trimmed(list.substr(start, end - start));
              names_surface(name))
            {
              names.push_back(name);
              start = end + 1;
            }
      names.push_back(trimmed(list.substr(start)));
      return names;
    }

    /// The files that a name or a pattern stands for.
    std::vector<std::string>
    existing_files(const std::string &name, const Setting &setting)
    {
      try
        {
          if (formats::is_pattern(name))
            return formats::matching_files(name);
        }
      catch (const InputError &error)
        {
          setting.refuse(error.what());
        }
      if (std::error_code error; !std::filesystem::exists(name, error))
        setting.refuse(printable(name) + ": no file has such a name.");
      return {name};
    }
  } // namespace

  bool
  names_surface(const std::string &text)
  {
    return formats::file_kind(text) == ".stl";
  }

  std::string
  absolute_names(const Setting &setting)
  {
    const auto  absolute_name = input_path().syntax.clean;
    std::string whole         = absolute_name(setting);
    if (std::error_code error; std::filesystem::exists(whole, error))
      return whole;

    std::vector<std::string> names = names_in(setting.text);
    for (std::string &name : names)
      name = absolute_name(setting.with(name));
    return join(names, ", ");
  }

  void
  find_surface_files(const Setting      &setting,
                     Reading            &reading,
                     GeometryParameters &geometry)
  {
    geometry.file = input_path().read(setting, reading);
    geometry.files.clear();
    const std::vector<std::string> names = names_in(geometry.file);
    std::error_code                error;
    if ((names.size() == 1 && !formats::is_pattern(names[0])) ||
        std::filesystem::exists(geometry.file, error))
      return;

    for (const std::string &name : names)
      for (const std::string &file : existing_files(name, setting))
        if (std::find(geometry.files.begin(), geometry.files.end(), file) ==
            geometry.files.end())
          geometry.files.push_back(file);
  }

  void
  read_surface(const GeometryParameters &geometry, ShapeFile &result)
  {
    const std::string &path = geometry.file;
    const StlFile      file = read_files(geometry);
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

    result.enclosed.volume = rough_volume(file, result.box, std::nullopt);
    for (const auto &[a, b, c] : file.triangles)
      for (unsigned int d = 0; d < 3; ++d)
        {
          const unsigned int u = (d + 1) % 3;
          const unsigned int v = (d + 2) % 3;
          result.enclosed.shadows[d] +=
            std::abs((b[u] - a[u]) * (c[v] - a[v]) -
                     (b[v] - a[v]) * (c[u] - a[u])) /
            2.;
        }
  }

  FluidMeasures
  surface_measures(const ShapeFile &file, const GeometryParameters &geometry)
  {
    FluidMeasures result = file.enclosed;
    if (std::optional<Coordinates> point = geometry.fluid.point)
      {
        for (unsigned int d = 0; d < 3; ++d)
          (*point)[d] /= geometry.scale[d];
        result.volume = rough_volume(read_files(geometry), file.box, point);
      }
    return result;
  }

  GeometryParameters::Fluid
  read_surface_fluid(const Setting &setting, Reading &reading)
  {
    if (setting.text.size() > 3 &&
        canonical(setting.text.substr(0, 2)) == "at" && setting.text[2] == ' ')
      {
        const auto items =
          real_items(setting.with(trimmed(setting.text.substr(3))),
                     reading,
                     false);
        if (items.size() != 3)
          setting.refuse(quote(setting.text) +
                         " is not a point with three coordinates, such as \"at "
                         "1, 0, 0.5\".");
        GeometryParameters::Fluid fluid;
        fluid.point.emplace();
        for (unsigned int d = 0; d < 3; ++d)
          (*fluid.point)[d] = reading.item(number(-limits::longest_length,
                                                  limits::longest_length),
                                           items[d]);
        return fluid;
      }
    if (!setting.is("inside") && !setting.is("outside") &&
        !reading.parameters.geometry.file.empty())
      setting.refuse("must be inside or outside for a surface, not " +
                     quote(setting.text) +
                     ". \"at X, Y, Z\" takes the region that holds a point.");
    GeometryParameters::Fluid fluid;
    fluid.is_inside = setting.is("inside");
    return fluid;
  }

  std::string
  surface_fluid_text(const GeometryParameters::Fluid &fluid)
  {
    if (fluid.point)
      return "at " + numbers_text(*fluid.point);
    return fluid.is_inside ? "inside" : "outside";
  }
} // namespace cutwind::input
