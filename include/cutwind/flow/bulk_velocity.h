#ifndef CUTWIND_FLOW_BULK_VELOCITY_H
#define CUTWIND_FLOW_BULK_VELOCITY_H

#include <cutwind/base/types.h>

#include <array>
#include <cstdint>
#include <functional>
#include <optional>

namespace cutwind
{
  /// The velocity as the weak form sees it on regular cells.
  struct BulkVelocity
  {
    /// beta = at_origin + sum_d slopes[d] s_d, where s is the position in
    /// units of cells from the lower corner of the box.
    struct Affine
    {
      Coordinates                at_origin = {};
      std::array<Coordinates, 3> slopes    = {};
    };

    /// Set if the field is constant or affine.
    std::optional<Affine> affine;

    /// For any field, on one regular cell, with degree k:
    /// - `modes[d * n_modes + m]`: the L2 projection of beta_d;
    /// - `faces[(2 d + side) * (k + 1)^(dim - 1) + q]`: beta_d at the Gauss
    ///   points of each face, after the L2 projection onto Q_k of the face.
    ///   The lower tangential axis runs fastest. Both cells at a face get the
    ///   same bits.
    /// It may be called from several threads.
    std::function<void(const std::array<std::uint32_t, 3> &cell,
                       double                             *modes,
                       double                             *faces)>
      project;
  };
} // namespace cutwind

#endif
