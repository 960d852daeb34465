#include <cutwind/shapes/image/wall_fit.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>

namespace cutwind
{
  namespace
  {
    /// The steps of fit_walls(). A wall face lies between a fluid and a solid
    /// voxel. Rows follow each other without a gap, so a stencil near a side
    /// runs on into the next row, which spoils only the margin.
    class WallFit
    {
    public:
      /// The first step reaches 4 voxels, each other one 1, and the volume 4.
      static constexpr int n_steps = 7;
      static_assert(wall_fit_reach == 4 + (n_steps - 1) + 4);

      WallFit(const std::array<int, 3>       &size,
              const std::vector<std::int8_t> &values)
        : values(values)
        , n(static_cast<int>(values.size()))
      {
        for (int d = 0, stride = 1; d < 3; stride *= size[d++])
          strides[d] = size[d] > 1 ? stride : 0;
        rim = strides[0] + strides[1] + strides[2];

        signs.resize(n);
        set(signs, 0, [&](const int i) { return values[i] < 0 ? -1 : 1; });
        for (unsigned int d = 0; d < 3; ++d)
          for (int i = rim, step = strides[d]; i < n - rim - step; ++i)
            if (is_wall(i, i + step))
              faces[d].push_back(i);
        measure_distances();
        weigh_axes();
      }

      /// Diffusion along the wall.
      void
      smooth()
      {
        Field next = distances;
        for (int step = 0; step < n_steps; ++step)
          {
            set(next, rim, [&](const int i) {
              const auto along = [&](const unsigned int d) {
                return weights[d][i] *
                       static_cast<Short>(distances[i - strides[d]] -
                                          2 * distances[i] +
                                          distances[i + strides[d]]);
              };
              return on_own_side(i,
                                 distances[i] +
                                   (along(0) + along(1) + along(2)) / whole);
            });
            distances.swap(next);
          }
      }

      /// Shifts the wall until its mean offset from the wall faces nearby is
      /// zero. It then takes as much from each phase as it gives. An offset is
      /// the distance on the face over the slope across it, which is small in
      /// a narrow gap. Grey values move a face to where their interpolant is
      /// zero.
      void
      restore_volume()
      {
        std::vector<int> offsets(n);
        std::vector<int> rates(n);
        for (unsigned int d = 0; d < 3; ++d)
          for (const int i : faces[d])
            {
              const int j        = i + strides[d];
              const int a        = std::abs(values[i]);
              const int b        = std::abs(values[j]);
              const int below    = mean_across(i, d);
              const int above    = mean_across(j, d);
              const int distance = (b * below + a * above) / (64 * (a + b));
              const int slope    = signs[j] * (above - below) / 64;
              const int rate     = 16 * whole / std::max(slope, whole / 4);
              for (const int k : {i, j})
                {
                  offsets[k] += rate * distance;
                  rates[k] += rate;
                }
            }
        sum_nearby(offsets);
        sum_nearby(rates);
        for (int i = 0; i < n; ++i)
          if (rates[i] > 0)
            distances[i] = on_own_side(i, distances[i] - offsets[i] / rates[i]);
      }

      std::vector<std::int8_t>
      result() const
      {
        std::vector<std::int8_t> fitted(n);
        set(fitted, 0, [&](const int i) {
          return signs[i] *
                 ((127 * signs[i] * distances[i] + furthest / 2) / furthest);
        });
        return fitted;
      }

    private:
      using Short = std::int16_t;
      using Field = std::vector<Short>;

      /// A voxel's edge, and the weight 1.
      static constexpr Short whole = 1024;

      /// The bounds of a distance. The first keeps a wall or a channel from
      /// vanishing.
      static constexpr Short nearest  = whole / 25;
      static constexpr Short furthest = 2 * whole;

      /// Sets all but @p margin entries at each end. The @p formula must not
      /// read the @p field. The compiler vectorizes the chunks.
      template <typename T, typename Formula>
      void
      set(std::vector<T> &field, const int margin, const Formula &formula) const
      {
        constexpr int width = 32;
        int           i     = margin;
        for (; i + width <= n - margin; i += width)
          {
            std::array<T, width> chunk;
            for (int k = 0; k < width; ++k)
              chunk[k] = static_cast<T>(formula(i + k));
            std::copy(chunk.begin(), chunk.end(), field.begin() + i);
          }
        for (; i < n - margin; ++i)
          field[i] = static_cast<T>(formula(i));
      }

      bool
      is_wall(const int i, const int j) const
      {
        return signs[i] != signs[j];
      }

      Short
      on_own_side(const int i, const int distance) const
      {
        const Short size  = static_cast<Short>(signs[i] * distance);
        const Short least = size < nearest ? nearest : size;
        return static_cast<Short>(signs[i] *
                                  (least > furthest ? furthest : least));
      }

      /// 64 times the interpolant's mean over the section through the centre of
      /// voxel @p i that is normal to axis @p d.
      int
      mean_across(const int i, const unsigned int d) const
      {
        const auto line = [&, step = strides[(d + 1) % 3]](const int j) {
          return distances[j - step] + 6 * distances[j] + distances[j + step];
        };
        const int step = strides[(d + 2) % 3];
        return line(i - step) + 6 * line(i) + line(i + step);
      }

      /// Over the 7^3 voxels around each.
      template <typename T>
      void
      sum_nearby(std::vector<T> &field) const
      {
        std::vector<T> sums(n);
        for (const int s : strides)
          {
            set(sums, 3 * s, [&, s](const int i) {
              return field[i - 3 * s] + field[i - 2 * s] + field[i - s] +
                     field[i] + field[i + s] + field[i + 2 * s] +
                     field[i + 3 * s];
            });
            field.swap(sums);
          }
      }

      /// To the nearest centre of the other phase, less half a voxel.
      void
      measure_distances()
      {
        // The squares add up axis by axis. From 7 on, all are too far.
        constexpr Short too_far = 7;
        Field           squares(n, too_far);
        distances = squares;
        for (const int s : strides)
          {
            set(distances, 2 * s, [&, s](const int i) {
              const auto least = [](const Short a, const Short b) {
                return a < b ? a : b;
              };
              const auto via = [&](const int k) {
                const int j = i + k * s;
                return static_cast<Short>(k * k +
                                          (is_wall(i, j) ? 0 : 1) * squares[j]);
              };
              return least(least(least(via(-2), via(2)),
                                 least(via(-1), via(1))),
                           squares[i]);
            });
            squares.swap(distances);
          }

        std::array<int, too_far + 1> roots = {};
        for (int square = 1; square <= too_far; ++square)
          roots[square] =
            std::min<int>(static_cast<int>(whole * (std::sqrt(square) - 0.5)),
                          furthest);
        set(distances, 0, [&](const int i) {
          return signs[i] * roots[squares[i]];
        });
      }

      /// A stair is a wall face with two fluid voxels on one side of it, and
      /// two solid ones on the other. Every slanted or curved wall has some.
      Field
      count_stairs() const
      {
        Field stairs(n);
        for (unsigned int d = 0; d < 3; ++d)
          for (const int i : faces[d])
            for (const int step : {strides[(d + 1) % 3], strides[(d + 2) % 3]})
              if (const int j = i + strides[d]; is_wall(i - step, i + step) &&
                                                !is_wall(i - step, j - step) &&
                                                !is_wall(i + step, j + step))
                stairs[i] = stairs[j] = 1;
        sum_nearby(stairs);
        return stairs;
      }

      /// An axis weighs a fifth of the share of the wall faces nearby that lie
      /// along it. So nothing diffuses across a wall that follows the grid.
      /// Away from stairs all weights are 0, which keeps a box's edges.
      void
      weigh_axes()
      {
        for (unsigned int d = 0; d < 3; ++d)
          {
            weights[d].assign(n, 0);
            for (const int i : faces[d])
              {
                ++weights[d][i];
                ++weights[d][i + strides[d]];
              }
            sum_nearby(weights[d]);
          }
        Field n_faces(n);
        set(n_faces, 0, [&](const int i) {
          return weights[0][i] + weights[1][i] + weights[2][i];
        });

        const Field n_stairs = count_stairs();
        for (int i = 0; i < n; ++i)
          if (n_faces[i] > 0)
            for (Field &weight : weights)
              weight[i] = static_cast<Short>(
                n_stairs[i] > 0 ?
                  whole * (n_faces[i] - weight[i]) / (5 * n_faces[i]) :
                  0);
      }

      const std::vector<std::int8_t> &values;
      const int                       n;
      std::array<int, 3>              strides = {};

      /// So many voxels at each end lack a neighbour.
      int rim = 0;

      /// For each axis, the voxels below the wall faces that are normal to it.
      std::array<std::vector<int>, 3> faces;

      Field                signs;
      Field                distances;
      std::array<Field, 3> weights;
    };
  } // namespace

  std::vector<std::int8_t>
  fit_walls(const std::array<int, 3>       &size,
            const std::vector<std::int8_t> &values)
  {
    WallFit fit(size, values);
    fit.smooth();
    fit.restore_volume();
    return fit.result();
  }
} // namespace cutwind
