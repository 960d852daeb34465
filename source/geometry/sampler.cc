#include <cutwind/base/exceptions.h>

#include <cutwind/geometry/formula_sampler.h>
#include <cutwind/geometry/image_sampler.h>
#include <cutwind/geometry/surface/surface_sampler.h>

namespace cutwind
{
  template <int dim>
  std::unique_ptr<const Sampler<dim>>
  make_sampler(const Parameters &parameters, const Grid<dim> &grid)
  {
    const Parameters::Geometry &geometry = parameters.geometry;
    if (geometry.file.empty() && !geometry.subdivisions)
      return nullptr;
    if (!geometry.file.empty() &&
        geometry.file_kind == Parameters::FileKind::surface)
      {
        if constexpr (dim == 3)
          return std::make_unique<const SurfaceSampler>(geometry, grid);
        else
          throw InputError(geometry.file + ": a surface needs Dimension = 3.");
      }
    if constexpr (dim == 1)
      throw InputError(
        "Geometry/File and Geometry/Subdivisions need Dimension = 2 or 3.");
    else if (geometry.file_kind == Parameters::FileKind::image)
      return std::make_unique<const ImageSampler<dim>>(geometry, grid);
    else
      return std::make_unique<const FormulaSampler<dim>>(geometry.level_set,
                                                         *geometry.subdivisions,
                                                         grid);
  }

  template std::unique_ptr<const Sampler<1>>
  make_sampler(const Parameters &, const Grid<1> &);
  template std::unique_ptr<const Sampler<2>>
  make_sampler(const Parameters &, const Grid<2> &);
  template std::unique_ptr<const Sampler<3>>
  make_sampler(const Parameters &, const Grid<3> &);
} // namespace cutwind
