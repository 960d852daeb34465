#ifndef CUTWIND_OPERATOR_KERNELS_TASK_H
#define CUTWIND_OPERATOR_KERNELS_TASK_H

#include <cutwind/base/pack.h>

#include <array>
#include <cstddef>
#include <limits>

/// What all kernels for regular cells are told. All arrays of numbers are
/// aligned to 64 bytes and end in [lane].
namespace cutwind::kernels
{
  /// The sign of beta_d on the faces 2 d + side of a pack's kernel lanes.
  enum class Wind : std::uint8_t
  {
    forward,
    backward,
    mixed
  };

  /// The kernel's work on one pack.
  struct Task
  {
    static constexpr std::uint32_t no_extra =
      std::numeric_limits<std::uint32_t>::max();

    std::uint32_t                pack       = 0;
    std::array<std::uint32_t, 3> first_cell = {};
    std::array<std::uint32_t, 6> neighbors  = {};

    /// The pack of Update::extra_rates that is added to du/dt.
    std::uint32_t extra = no_extra;

    /// In the other lanes, du/dt is the extra rate alone.
    LaneMask kernel_lanes = 0;

    std::array<Wind, 6> winds          = {};
    bool                has_mixed_wind = false;
  };

  /// result = input_weight input + step du/dt + sum_i weights_i addends_i.
  /// The result may be an addend.
  struct Update
  {
    const double                 *input        = nullptr;
    double                       *result       = nullptr;
    const double                 *extra_rates  = nullptr;
    double                        step         = 1.;
    double                        input_weight = 0.;
    unsigned int                  n_addends    = 0;
    std::array<double, 3>         weights      = {};
    std::array<const double *, 3> addends      = {};

    /// Whether to write the result without first reading it into the cache.
    bool may_bypass_cache = false;
  };

  /// The tasks [begin, end) of a list.
  struct TaskRange
  {
    const Task *tasks;
    std::size_t size;
    std::size_t begin;
    std::size_t end;
  };
} // namespace cutwind::kernels

#endif
