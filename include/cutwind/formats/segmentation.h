#ifndef CUTWIND_FORMATS_SEGMENTATION_H
#define CUTWIND_FORMATS_SEGMENTATION_H

#include <cutwind/formats/image_survey.h>

namespace cutwind
{
  /// The values of an image, divided into fluid, solid and what is outside the
  /// sample.
  class Segmentation
  {
  public:
    /// A value in both lists is outside.
    Segmentation(const ImageSurvey &survey,
                 const ValueRanges &fluid,
                 const ValueRanges &outside);

    /// From -1 to 1, and negative just in the fluid. In a grey image its size
    /// is the distance from the nearest threshold, cut off at the smaller of
    /// the two phases' mean distances, so that neither outweighs the other.
    double
    level(double value) const;

    bool
    is_outside(const double value) const
    {
      return lies_in(outside, value);
    }

    /// A threshold that divides a peak of the histogram, and a value in the
    /// nearest valley between two peaks.
    std::optional<std::array<double, 2>>
    cut_through_peak() const;

  private:
    double
    distance(double value) const;

    const ValueRanges fluid;
    const ValueRanges outside;

    /// Of the sample alone.
    std::vector<std::pair<double, std::uint64_t>> histogram;

    /// The ends of the fluid's ranges that have values beyond them, in rising
    /// order. Among whole numbers they lie halfway between two.
    std::vector<double> thresholds;

    /// It is 0 for a segmented image.
    double cut_off = 0.;
  };
} // namespace cutwind

#endif
