#ifndef CUTWIND_SHAPES_IMAGE_VOXELS_H
#define CUTWIND_SHAPES_IMAGE_VOXELS_H

#include <cutwind/formats/image.h>

#include <cutwind/input/parameters/geometry.h>

#include <atomic>
#include <mutex>

namespace cutwind
{
  /// The cropped part of an image, as a signed byte for each voxel. It is
  /// negative in the fluid and never zero, and its size grows with the grey
  /// value's distance from the threshold. Slabs of slices are read when they
  /// are first needed, so a rank holds only those near its cells. Several
  /// threads may use it at once.
  class Voxels
  {
  public:
    /// The value of a solid voxel in a segmented image, and the largest of all.
    static constexpr std::int8_t solid = 127;

    /// With @p is_picture, y runs upwards from the last row.
    Voxels(const GeometryParameters &parameters, bool is_picture);

    /// The voxels along x.
    const std::int8_t *
    row(unsigned int y, unsigned int z) const;

    Image::Size size = {};

    /// The share of the voxels that are fluid.
    double porosity = 0.;

  private:
    struct Slab
    {
      std::vector<std::int8_t> values;
      std::atomic<bool>        is_loaded = false;
    };
    static constexpr unsigned int slab_slices = 16;

    void
    load(unsigned int slab) const;

    const std::unique_ptr<Image> image;
    const Image::Region          region;
    const bool                   is_picture;

    /// The signed byte for each stored value.
    std::vector<std::int8_t> signed_values;

    mutable std::vector<Slab> slabs;
    mutable std::mutex        loading;
  };
} // namespace cutwind

#endif
