#ifndef CUTWIND_SHAPES_IMAGE_VOXELS_H
#define CUTWIND_SHAPES_IMAGE_VOXELS_H


#include <cutwind/formats/segmentation.h>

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

    /// With @p is_picture, y runs upwards from the last row. All who use the
    /// same
    /// voxels at one time get the same object.
    static std::shared_ptr<const Voxels>
    of(const GeometryParameters &parameters, bool is_picture);

    Voxels(const std::shared_ptr<const ImageSurvey> &survey,
           const ValueRanges                        &fluid,
           const ValueRanges                        &outside,
           bool                                      is_picture);

    /// The voxels along x.
    const std::int8_t *
    row(unsigned int y, unsigned int z) const;

    /// For each axis a list of voxels, in which -1 is outside the image.
    using Sources = std::array<std::vector<int>, 3>;

    /// Calls @p visit with each voxel of a box, x running fastest, for as long
    /// as it returns true. All outside the image is solid.
    template <typename Visit>
    bool
    all_of(const Sources &sources, const Visit &visit) const
    {
      for (const int z : sources[2])
        for (const int y : sources[1])
          {
            const std::int8_t *values = y < 0 || z < 0 ? nullptr : row(y, z);
            for (const int x : sources[0])
              if (!visit(values == nullptr || x < 0 ? solid : values[x]))
                return false;
          }
      return true;
    }

    /// The voxels that are not outside the sample, between two corners. Parts
    /// of
    /// voxels count too.
    double
    sample_within(const Coordinates &lower, const Coordinates &upper) const;

    const std::shared_ptr<const ImageSurvey> survey;
    const Image::Size                        size;
    const std::uint64_t                      n_fluid;
    const std::uint64_t                      n_outside;

  private:
    struct Slab
    {
      std::vector<std::int8_t> values;
      std::atomic<bool>        is_loaded = false;
    };
    static constexpr unsigned int slab_slices = 16;

    void
    load(unsigned int slab) const;

    std::int8_t
    signed_value(double stored) const;

    const Segmentation segmentation;
    const bool         is_picture;

    /// signed_value() of the whole numbers below 2^16.
    std::vector<std::int8_t> signed_values;

    mutable std::unique_ptr<Image> image;
    mutable std::vector<Slab>      slabs;
    mutable std::mutex             loading;
  };
} // namespace cutwind

#endif
