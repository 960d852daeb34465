#include <cutwind/base/text.h>

#include <cutwind/formats/raw.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <random>

namespace cutwind::formats
{
  namespace
  {
    /// Consecutive values of a raw file, from its middle.
    struct Stretch
    {
      explicit Stretch(Image &image)
      {
        // It should hold some slices in any order of the axes.
        constexpr std::uint64_t most_values = 1U << 24;
        Image::Size             sorted      = image.size;
        std::sort(sorted.begin(), sorted.end());
        const std::uint64_t wanted =
          std::clamp<std::uint64_t>(std::uint64_t{4} * sorted[1] * sorted[2],
                                    1U << 18,
                                    most_values);
        const std::uint64_t in_slice =
          std::uint64_t{image.size[0]} * image.size[1];
        const unsigned int n_slices =
          std::min<std::uint64_t>(image.size[2], wanted / in_slice);

        // Packed data is slow to skip.
        const unsigned int z0 =
          std::min<std::uint64_t>((image.size[2] - n_slices) / 2,
                                  most_values / in_slice);
        first = z0 * in_slice;
        for (unsigned int z = z0; z < z0 + n_slices; ++z)
          for (const double value : image.read(z, image.whole()))
            values.push_back(static_cast<std::uint16_t>(value));
      }

      /// The mean difference between the values at random places i and
      /// `partner(i)`.
      template <typename Partner>
      double
      mean_difference(const Partner &partner) const
      {
        std::minstd_rand random;
        double           sum = 0.;
        double           n   = 0.;
        for (unsigned int trial = 0; trial < 20'000; ++trial)
          if (const std::uint64_t i = random() % values.size(), j = partner(i);
              j < values.size())
            {
              sum += std::abs(values[i] - values[j]);
              ++n;
            }
        return sum / std::max(n, 1.);
      }

      /// That between neighbours along each axis, if the image has this @p
      /// size.
      Coordinates
      roughness(const Image::Size &size) const
      {
        Coordinates   result = {};
        std::uint64_t stride = 1;
        for (unsigned int d = 0; d < 3; stride *= size[d++])
          result[d] = mean_difference([&](const std::uint64_t i) {
            return (first + i) / stride % size[d] + 1 < size[d] ? i + stride :
                                                                  values.size();
          });
        return result;
      }

      std::uint64_t              first = 0;
      std::vector<std::uint16_t> values;
    };

    /// Where the two bytes of a true 16-bit value differ, they have
    /// distributions of their own. Those of two voxels share one, by a
    /// chi-squared test.
    bool
    has_like_bytes(const Stretch &stretch)
    {
      std::array<double, 256> low  = {};
      std::array<double, 256> high = {};
      double                  n    = 0.;
      for (const std::uint16_t value : stretch.values)
        if (value % 256 != value / 256)
          {
            ++low[value % 256];
            ++high[value / 256];
            ++n;
          }
      double chi_squared = 0.;
      double n_bins      = 0.;
      for (unsigned int byte = 0; byte < 256; ++byte)
        if (const double sum = low[byte] + high[byte]; sum > 0.)
          {
            chi_squared += std::pow(low[byte] - high[byte], 2) / sum;
            ++n_bins;
          }
      return n > 8. * n_bins && chi_squared < 2. * n_bins + 0.05 * n;
    }

    /// An order of the sizes in which neighbours agree far better, if they are
    /// nearly unrelated in the given one.
    std::optional<Image::Size>
    smoother_order(const Stretch &stretch, const Image::Size &size)
    {
      const auto worst = [](const Coordinates &c) {
        return std::max({c[0], c[1], c[2]});
      };
      std::mt19937 random;
      const double unrelated = stretch.mean_difference(
        [&](std::uint64_t) { return random() % stretch.values.size(); });

      // Rows of one value each, as in a drawn channel, show that their length
      // is right.
      const Coordinates given = stretch.roughness(size);
      if (given[0] == 0. || worst(given) < 0.6 * unrelated)
        return std::nullopt;

      std::optional<Image::Size> best;
      double      least = std::numeric_limits<double>::infinity();
      Image::Size order = size;
      const auto  end   = order.end() - (size[2] == 1 ? 1 : 0);
      do
        {
          // The last order is followed by the first.
          std::next_permutation(order.begin(), end);
          const Coordinates own = stretch.roughness(order);

          // A product favours an order in which one axis is perfectly smooth.
          double score = 1.;
          for (const double along_axis : own)
            score *= along_axis + 1e-3 * unrelated;
          if (worst(own) < 0.5 * worst(given) && score < least)
            {
              least = score;
              best  = order;
            }
      } while (order != size);
      return best;
    }
  } // namespace

  std::optional<std::string>
  doubt_about_size(Image &image)
  {
    const Stretch stretch(image);
    if (stretch.values.empty())
      return std::nullopt;
    if (image.bits == 16 && has_like_bytes(stretch))
      return "by its length the file has 16 bits a voxel, but the values look "
             "like pairs of voxels of 8 bits. Geometry/Image size may give "
             "only half of them.";
    if (const auto order = smoother_order(stretch, image.size))
      return "the image looks scrambled as " + Image::size_text(image.size) +
             " voxels. Neighbours agree far better as " +
             Image::size_text(*order) +
             ". Geometry/Image size starts with the axis that runs fastest, "
             "which is the last of NumPy's shape.";
    return std::nullopt;
  }
} // namespace cutwind::formats
