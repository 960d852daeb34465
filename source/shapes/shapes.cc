#include <cutwind/base/exceptions.h>
#include <cutwind/base/names.h>

#include <cutwind/shapes/image/image_sampler.h>
#include <cutwind/shapes/level_set/level_set_shape.h>
#include <cutwind/shapes/sampled/formula_sampler.h>
#include <cutwind/shapes/sampled/sampled_shape.h>
#include <cutwind/shapes/surface/surface_sampler.h>

namespace cutwind
{
  template <int dim>
  std::unique_ptr<const Sampler<dim>>
  make_sampler(const GeometryParameters &geometry, const Grid<dim> &grid)
  {
    if (geometry.file.empty() && !geometry.subdivisions)
      return nullptr;
    if (!geometry.file.empty() &&
        geometry.file_kind == GeometryParameters::FileKind::surface)
      {
        if constexpr (dim == 3)
          return std::make_unique<const SurfaceSampler>(geometry, grid);
        else
          throw InputError(geometry.file + ": a surface needs Dimension = 3.");
      }
    if constexpr (dim == 1)
      throw InputError(
        "Geometry/File and Geometry/Subdivisions need Dimension = 2 or 3.");
    else if (geometry.file_kind == GeometryParameters::FileKind::image)
      return std::make_unique<const ImageSampler<dim>>(geometry, grid);
    else
      return std::make_unique<const FormulaSampler<dim>>(geometry.level_set,
                                                         *geometry.subdivisions,
                                                         grid);
  }

  template <int dim>
  Boundary
  make_boundary(const ShapeInput &input, const Sampler<dim> *sampler)
  {
    Boundary boundary(input.boundaries,
                      input.flow_degree > 0,
                      [sampler](const BoundaryPart &part) {
                        if (sampler == nullptr)
                          return Boundary::Selector();
                        if (Boundary::Selector selector =
                              sampler->selector(part))
                          return selector;

                        std::vector<std::string> existing;
                        for (const Landmark<dim> &landmark :
                             sampler->landmarks())
                          existing.push_back(landmark.kind == "solid" ?
                                               spell_name(landmark.text) :
                                               landmark.text);
                        refuse_part(part, "the file", existing);
                      });
    if (input.geometry.embedded_boundary ==
        GeometryParameters::EmbeddedBoundary::wall)
      boundary.close_embedded_parts();
    return boundary;
  }

  template <int dim>
  std::unique_ptr<Shape<dim>>
  make_shape(const ShapeInput &input, const Grid<dim> &grid)
  {
    auto sampler = make_sampler(input.geometry, grid);
    if constexpr (dim > 1)
      if (sampler)
        return std::make_unique<SampledShape<dim>>(input,
                                                   grid,
                                                   std::move(sampler));
    return std::make_unique<LevelSetShape<dim>>(input, grid);
  }

  CUTWIND_INSTANTIATE_FUNCTION(make_sampler);
  CUTWIND_INSTANTIATE_FUNCTION(make_boundary);
  CUTWIND_INSTANTIATE_FUNCTION(make_shape);
} // namespace cutwind
