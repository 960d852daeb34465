#include <cutwind/base/exceptions.h>
#include <cutwind/base/spelling.h>
#include <cutwind/base/text.h>

#include <cutwind/formats/stl.h>

#include <cutwind/input/limits.h>
#include <cutwind/input/shape_file.h>

#include <boost/crc.hpp>

#include <algorithm>
#include <cmath>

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

    void
    read_surface(const std::string &path, ShapeFile &result)
    {
      const StlFile file = read_stl(path);
      result.fingerprint = fingerprint_of(file);
      result.box         = file.bounding_box();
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

    void
    read_image(const Parameters::Geometry &geometry, ShapeFile &result)
    {
      const auto image = Image::open(geometry.file, geometry.image_size);
      const Image::Region region = geometry.crop.value_or(image->whole());
      for (unsigned int d = 0; d < 3; ++d)
        {
          if (region[d][1] > image->size[d])
            throw InputError(concatenate("Geometry/Crop reaches to ",
                                         region[d][1],
                                         " in ",
                                         "xyz"[d],
                                         ", but the image has ",
                                         Image::size_text(image->size),
                                         " voxels."));
          result.box[1][d] = region[d][1] - region[d][0];
        }
      result.dimension   = result.box[1][2] == 1. ? 2 : 3;
      result.is_stack    = image->size[2] > 1;
      result.scale       = image->voxel_size.value_or(result.scale);
      result.fingerprint = result.survey.emplace(*image, region).fingerprint;
    }

    /// The fewest voxels a cell that keep the number of cells in bounds, or up
    /// to a half more if those divide the box.
    Coordinates
    whole_voxels(const Parameters &parameters, const Coordinates &box_size)
    {
      const unsigned int dim   = parameters.dimension;
      const Coordinates &voxel = parameters.geometry.scale;
      const double       shortest =
        *std::min_element(voxel.begin(), voxel.begin() + dim);
      const double longest =
        *std::max_element(box_size.begin(), box_size.begin() + dim);
      const double most_cells = dim == 2 ? 128 * 128 : 32 * 32 * 32;

      std::optional<Coordinates> finest;
      for (int n = longest < 32 * shortest ? 1 : 2, last = 512; n <= last; ++n)
        {
          Coordinates edges   = box_size;
          double      n_cells = 1.;
          bool        divides = true;
          for (unsigned int d = 0; d < dim; ++d)
            {
              edges[d] =
                std::min(box_size[d],
                         voxel[d] *
                           std::max(1., std::round(n * shortest / voxel[d])));
              const double ratio = box_size[d] / edges[d];
              n_cells *= std::round(ratio);
              divides = divides && std::abs(ratio - std::round(ratio)) < 1e-6;
            }
          if (n_cells <= most_cells && divides)
            return edges;
          if (n_cells <= most_cells && !finest)
            {
              finest = edges;
              last   = n + n / 2;
            }
        }
      const double h = longest / std::pow(most_cells, 1. / dim);
      return finest.value_or(Coordinates{{h, h, h}});
    }
  } // namespace

  ShapeFile::ShapeFile(const Parameters::Geometry &geometry)
  {
    if (geometry.file_kind == Parameters::FileKind::surface)
      read_surface(geometry.file, *this);
    else
      read_image(geometry, *this);
  }

  Coordinates
  ShapeFile::fair_cell_size(const Parameters  &parameters,
                            const Coordinates &box_size) const
  {
    if (survey)
      return whole_voxels(parameters, box_size);

    constexpr double cells_in_fluid = 1e4;
    constexpr double most_cells     = 2e6;

    const Coordinates &unit       = parameters.geometry.scale;
    const double       box_volume = box_size[0] * box_size[1] * box_size[2];
    const double       inside =
      std::min(box_volume, enclosed_volume * unit[0] * unit[1] * unit[2]);
    const double fluid =
      parameters.geometry.fluid.is_inside ? inside : box_volume - inside;
    const double h =
      std::cbrt(std::max(fluid / cells_in_fluid, box_volume / most_cells));
    return {{h, h, h}};
  }

  const ShapeFile &
  ShapeFiles::operator[](const Parameters::Geometry &geometry)
  {
    const std::lock_guard<std::mutex> lock(mutex);
    return files
      .try_emplace(Key{geometry.file, geometry.image_size, geometry.crop},
                   geometry)
      .first->second;
  }
} // namespace cutwind::input
