#include <cutwind/input/default_mesh.h>
#include <cutwind/input/limits.h>
#include <cutwind/input/surface_file.h>

#include <algorithm>
#include <cmath>

namespace cutwind::input
{
  namespace
  {
    /// What the default mesh aims at. Each line overrules those before it.
    struct MeshAim
    {
      /// The fewest cells across the thickness, and in the fluid's volume.
      double across;
      double in_volume;

      /// A scan's walls are as rough as its voxels, and dear to cut. So a cell
      /// has fewer voxels along its edge than these only while few are cut.
      double voxels;
      double few_cut;

      double most_active;
    };

    /// A flow refines itself where it must, so it may start coarser than a
    /// tracer, which stays on this mesh.
    MeshAim
    mesh_aim(const Parameters &parameters, const bool is_image)
    {
      const bool is_flow =
        parameters.study.kind == Parameters::StudyKind::flow ||
        parameters.study.kind == Parameters::StudyKind::properties;
      if (!is_image)
        return {is_flow ? 4. : 12., 1e4, 0., 0., 4e4};
      if (parameters.dimension == 3)
        return is_flow ? MeshAim{4., 500., 8., 300., 1.3e5} :
                         MeshAim{12., 1e4, 4., 1500., 4e4};
      return is_flow ? MeshAim{4., 500., 4., 300., 6e4} :
                       MeshAim{16., 4e3, 2., 1000., 2e4};
    }

    /// In the box's units. The part of the file that the box holds is taken to
    /// be like the whole.
    FluidMeasures
    fluid_in_box(const ShapeFile   &file,
                 const Parameters  &parameters,
                 const Coordinates &box_size)
    {
      const Parameters::Geometry &geometry = parameters.geometry;
      FluidMeasures fluid = file.survey ? file.voxel_measures(geometry) :
                                          surface_measures(file, geometry);

      double factor     = 1.;
      double box_volume = 1.;
      for (unsigned int d = 0; d < parameters.dimension; ++d)
        {
          factor *= std::min(geometry.scale[d],
                             box_size[d] / (file.box[1][d] - file.box[0][d]));
          box_volume *= box_size[d];
        }
      fluid.volume *= factor;
      for (unsigned int d = 0; d < 3; ++d)
        fluid.shadows[d] *=
          d < parameters.dimension ? factor / geometry.scale[d] : 0.;

      // A point that nothing encloses lies in the space around the surface.
      if (!file.survey && (!geometry.fluid.is_inside ||
                           (geometry.fluid.point && fluid.volume == 0.)))
        fluid.volume = std::max(box_volume - fluid.volume, 0.);
      return fluid;
    }

    /// Cells of about @p h that are whole voxels, or whole fractions of a long
    /// one. Those that divide the box may be a sixth shorter or a half longer.
    Coordinates
    whole_voxels(const double       h,
                 const Parameters  &parameters,
                 const Coordinates &box_size)
    {
      const unsigned int dim   = parameters.dimension;
      const Coordinates &voxel = parameters.geometry.scale;
      const double       shortest =
        *std::min_element(voxel.begin(), voxel.begin() + dim);
      const double most =
        dim == 3 ? limits::voxels_in_cell : limits::pixels_in_cell;

      // Rounding the number of cells may stretch them by a half.
      const double wanted = std::clamp(h / shortest, 1., most / 1.5);

      const auto edges_for = [&](const double n) {
        Coordinates edges = box_size;
        for (unsigned int d = 0; d < dim; ++d)
          {
            const double voxels = n * shortest / voxel[d];
            edges[d] =
              std::min(box_size[d],
                       voxels >= 1. ?
                         voxel[d] * std::round(voxels) :
                         voxel[d] / std::min(std::round(1. / voxels),
                                             limits::cells_in_voxel / 2.));
          }
        return edges;
      };

      double best     = std::round(wanted);
      double distance = std::numeric_limits<double>::infinity();
      for (int n = std::ceil(wanted / 1.2); n <= 1.5 * wanted; ++n)
        {
          const Coordinates edges   = edges_for(n);
          bool              divides = true;
          for (unsigned int d = 0; d < dim; ++d)
            divides = divides && std::abs(std::remainder(box_size[d] / edges[d],
                                                         1.)) < 1e-6;
          if (divides && std::abs(std::log(n / wanted)) < distance)
            {
              best     = n;
              distance = std::abs(std::log(n / wanted));
            }
        }
      return edges_for(best);
    }
  } // namespace

  Coordinates
  default_cell_size(const ShapeFile   &file,
                    const Parameters  &parameters,
                    const Coordinates &box_size)
  {
    // Cells without fluid cost little, but not nothing.
    constexpr double most_in_box = 2e7;

    // A box that is inside out is refused later.
    const unsigned int dim = parameters.dimension;
    if (*std::min_element(box_size.begin(), box_size.begin() + dim) <= 0.)
      return box_size;

    const MeshAim       aim   = mesh_aim(parameters, file.survey != nullptr);
    const FluidMeasures fluid = fluid_in_box(file, parameters, box_size);
    const Coordinates  &a     = fluid.shadows;

    // A wall cuts a cell for each cell's side in its shadows, and half of those
    // add to the cells that the volume would fill.
    const double half_shadows  = (a[0] + a[1] + a[2]) / 2.;
    const auto   is_affordable = [&](const double h) {
      double in_box = 1.;
      for (unsigned int d = 0; d < dim; ++d)
        in_box *= std::max(1., box_size[d] / h);
      const double active =
        (fluid.volume / h + half_shadows) / std::pow(h, dim - 1);
      return in_box <= most_in_box &&
             std::min(active, in_box) <= aim.most_active;
    };

    // The thickness is 2 V / A in 2D and 4 V / A in 3D: a channel's width, and
    // a tube's diameter.
    double h = std::pow(fluid.volume / aim.in_volume, 1. / dim);
    if (const double area = std::hypot(a[0], a[1], a[2]); area > 0.)
      h = std::min(h, 2. * (dim - 1.) * fluid.volume / area / aim.across);

    if (file.survey && dim > 1)
      {
        const Coordinates &voxel = parameters.geometry.scale;
        h =
          std::max(h,
                   std::min(aim.voxels * *std::min_element(voxel.begin(),
                                                           voxel.begin() + dim),
                            std::pow(half_shadows / aim.few_cut,
                                     1. / (dim - 1.))));
      }

    h = std::max(h,
                 *std::max_element(box_size.begin(), box_size.begin() + dim) /
                   limits::cells_per_direction);
    while (!is_affordable(h))
      h *= 1.01;
    return file.survey ? whole_voxels(h, parameters, box_size) :
                         Coordinates{{h, h, h}};
  }
} // namespace cutwind::input
