// Highway includes this file once for each instruction set, so it has no guard.
// The including file sets CUTWIND_KERNEL_DIMENSION.

#include <cutwind/operator/kernels/polynomials-inl.h>
#include <cutwind/transport/kernels/advection.h>
#include <cutwind/transport/kernels/velocities-inl.h>

#include <algorithm>
#include <type_traits>

HWY_BEFORE_NAMESPACE();
namespace cutwind::kernels::HWY_NAMESPACE
{
  /// On the unit cell, with orthonormal modes phi_i and b_d = beta_d / h_d:
  ///
  ///   du_i/dt = sum_d [ int b_d u d(phi_i)/dx_d
  ///                     + int_{x_d = 0} b_d u_upwind phi_i
  ///                     - int_{x_d = 1} b_d u_upwind phi_i ].
  ///
  /// Both cells at a face compute its flux, so a pack writes only to itself.
  template <unsigned int dim, unsigned int degree, typename Velocity>
  class Advection
  {
  public:
    static void
    run(const CellVelocity &cell_velocity,
        const TaskRange    &range,
        const Update       &shared_update)
    {
      // The compiler knows that no store changes a local copy.
      const Update           update = shared_update;
      Velocity               velocity(cell_velocity);
      alignas(64) FaceFluxes mixed_fluxes = {};

      for (std::size_t number = range.begin; number < range.end; ++number)
        for (unsigned int lane = 0; lane < lanes; lane += width)
          {
            const Task &task = range.tasks[number];
            if constexpr (Velocity::changes_sign)
              if (HWY_UNLIKELY(task.has_mixed_wind))
                compute_mixed_fluxes(cell_velocity,
                                     task,
                                     number,
                                     lane,
                                     update.input,
                                     mixed_fluxes);

            const std::size_t ahead =
              std::min(number + prefetch_distance, range.size - 1);
            if (lane == 0)
              prefetch_vectors(range.tasks[ahead], update);

            velocity.move_to(task, number, lane);
            const Cells cells(task, lane, update.input);
            Modes       rate = {};
            add_directions_from<0>(cells, velocity, mixed_fluxes, ahead, rate);
            add_extra_rates(cells, update, rate);
            write_result(cells, update, rate);
          }
      if (streams(update))
        hwy::FlushStream();
    }

  private:
    static constexpr std::size_t n       = n_modes(dim, degree);
    static constexpr std::size_t n_trace = n_modes(dim - 1, degree);

    /// The work on a pack is too long for the processor to look past it, so the
    /// data is requested this many tasks, or about 4 kB of each vector, ahead.
    static constexpr std::size_t prefetch_distance = (60 + n - 1) / n;

    using Modes = Vecs<n>;
    using Face  = OnFace<dim, degree>;
    using Trace = typename Face::Modes;

    /// [face][mode][lane], with the lanes of one register.
    using FaceFluxes = std::array<double, 2 * n_trace * dim * lanes>;

    /// The cells of one register.
    struct Cells
    {
      HWY_INLINE
      Cells(const Task &task, const unsigned int lane, const double *input)
        : task(task)
        , lane(lane)
        , input(input)
        , u(load_all<n>(input + task.pack * n * lanes + lane))
      {}

      const Task        &task;
      const unsigned int lane;
      const double      *input;
      const Modes        u;
    };

    /// The kernels without a stored velocity are not bound by memory, and would
    /// only pay for the branch.
    static HWY_INLINE bool
    streams(const Update &update)
    {
      return std::is_same_v<Velocity, StoredVelocity<dim, degree>> &&
             update.may_bypass_cache;
    }

    /// Those parts that no task before has touched.
    static HWY_INLINE void
    prefetch_vectors(const Task &task, const Update &update)
    {
      const bool reads_above =
        dim > 1 && task.winds[2 * dim - 1] != Wind::forward;
      prefetch_far<n>(update.input +
                      (reads_above ? task.neighbors[2 * dim - 1] : task.pack) *
                        n * lanes);
      // In 3D the upwind row may come later, or lie in another tile.
      if constexpr (dim == 3)
        prefetch_far<n>(update.input +
                        task.neighbors[task.winds[3] == Wind::forward ? 2 : 3] *
                          n * lanes);
      if (!streams(update))
        prefetch_far<n>(update.result + task.pack * n * lanes);
      for (unsigned int a = 0; a < update.n_addends; ++a)
        prefetch_far<n>(update.addends[a] + task.pack * n * lanes);
    }

    template <unsigned int d>
    static HWY_INLINE void
    add_directions_from(const Cells      &cells,
                        const Velocity   &velocity,
                        const FaceFluxes &mixed_fluxes,
                        const std::size_t ahead,
                        Modes            &rate)
    {
      if (cells.lane == 0)
        velocity.template prefetch_task<d>(ahead);
      if constexpr (degree > 0)
        multiply_add<derivative_table<dim, degree, d>>(
          velocity.template cell_flux<d>(cells.u), rate);
      multiply_add<lift_table<dim, degree, d, 0>>(
        flux<d, 0>(cells, velocity, mixed_fluxes), rate);
      multiply_add<lift_table<dim, degree, d, 1>>(
        flux<d, 1>(cells, velocity, mixed_fluxes), rate);
      if constexpr (d + 1 < dim)
        add_directions_from<d + 1>(cells, velocity, mixed_fluxes, ahead, rate);
    }

    /// The modes of b_d u_upwind on the face 2 d + side.
    template <unsigned int d, unsigned int side>
    static HWY_INLINE Trace
    flux(const Cells      &cells,
         const Velocity   &velocity,
         const FaceFluxes &mixed_fluxes)
    {
      const Wind wind = cells.task.winds[2 * d + side];
      if (Velocity::changes_sign && HWY_UNLIKELY(wind == Wind::mixed))
        return load_all<n_trace>(
          &mixed_fluxes[(2 * d + side) * n_trace * lanes]);
      return velocity.template face_flux<d, side>(wind == Wind::forward ?
                                                    trace<d, side, 0>(cells) :
                                                    trace<d, side, 1>(cells));
    }

    /// The same where the wind is mixed, from @p face on. Few tasks need it,
    /// and a call amid the main path would drive its numbers from the
    /// registers.
    template <unsigned int face = 0>
    static HWY_NOINLINE void
    compute_mixed_fluxes(const CellVelocity &cell_velocity,
                         const Task         &task,
                         const std::size_t   number,
                         const unsigned int  lane,
                         const double       *input,
                         FaceFluxes         &fluxes)
    {
      constexpr unsigned int d    = face / 2;
      constexpr unsigned int side = face % 2;
      if (task.winds[face] == Wind::mixed)
        {
          Velocity velocity(cell_velocity);
          velocity.move_to(task, number, lane);
          const Cells cells(task, lane, input);
          const Trace flux =
            Face::mixed_flux(velocity.template weighted_speeds<d, side>(),
                             trace<d, side, 0>(cells),
                             trace<d, side, 1>(cells));
          for (std::size_t i = 0; i < n_trace; ++i)
            store(flux[i], &fluxes[(face * n_trace + i) * lanes]);
        }
      if constexpr (face + 1 < 2 * dim)
        compute_mixed_fluxes<face + 1>(
          cell_velocity, task, number, lane, input, fluxes);
    }

    /// The trace on the face 2 d + side, of the cells below it (@p from = 0) or
    /// above it (1).
    template <unsigned int d, unsigned int side, unsigned int from>
    static HWY_INLINE Trace
    trace(const Cells &cells)
    {
      constexpr const auto &table = trace_table<dim, degree, d, 1 - from>;

      Trace result = multiply<table>(cells.u);
      if constexpr (from == side)
        {
          const Task &task   = cells.task;
          const Trace across = multiply<table>(load_all<n>(
            cells.input + position_across<d, side>(task.pack,
                                                   task.neighbors[2 * d + side],
                                                   cells.lane,
                                                   n)));
          CUTWIND_UNROLL
          for (std::size_t i = 0; i < result.size(); ++i)
            result[i] = neighbors<d, side>(result[i], across[i]);
        }
      return result;
    }

    static HWY_INLINE void
    add_extra_rates(const Cells &cells, const Update &update, Modes &rate)
    {
      const Task &task = cells.task;
      if (task.kernel_lanes != std::numeric_limits<LaneMask>::max())
        {
          const Mask is_kernel_lane = mask_of(task.kernel_lanes, cells.lane);
          CUTWIND_UNROLL
          for (std::size_t i = 0; i < n; ++i)
            rate[i] = hn::IfThenElseZero(is_kernel_lane, rate[i]);
        }
      if (task.extra != Task::no_extra)
        {
          const double *extra =
            update.extra_rates + task.extra * n * lanes + cells.lane;
          CUTWIND_UNROLL
          for (std::size_t i = 0; i < n; ++i)
            rate[i] = hn::Add(rate[i], load(extra + i * lanes));
        }
    }

    static HWY_INLINE void
    write_result(const Cells &cells, const Update &update, const Modes &rate)
    {
      const std::size_t first = cells.task.pack * n * lanes + cells.lane;

      Modes sum;
      CUTWIND_UNROLL
      for (std::size_t i = 0; i < n; ++i)
        sum[i] = hn::MulAdd(all(update.input_weight),
                            cells.u[i],
                            hn::Mul(all(update.step), rate[i]));

      for (unsigned int a = 0; a < update.n_addends; ++a)
        {
          CUTWIND_UNROLL
          for (std::size_t i = 0; i < n; ++i)
            sum[i] = hn::MulAdd(all(update.weights[a]),
                                load(update.addends[a] + first + i * lanes),
                                sum[i]);
        }

      CUTWIND_UNROLL
      for (std::size_t i = 0; i < n; ++i)
        if (streams(update))
          hn::Stream(sum[i], Tag(), update.result + first + i * lanes);
        else
          store(sum[i], update.result + first + i * lanes);
    }
  };

  /// Picks the kernel for a degree of at least @p k and the kind of velocity.
  template <unsigned int dim, unsigned int k = 0>
  void
  advect_in(const unsigned int  degree,
            const CellVelocity &velocity,
            const TaskRange    &range,
            const Update       &update)
  {
    if constexpr (k < max_degree)
      if (degree > k)
        return advect_in<dim, k + 1>(degree, velocity, range, update);

    constexpr std::array kernels = {
      &Advection<dim, k, PolynomialVelocity<dim, k, 0>>::run,
      &Advection<dim, k, PolynomialVelocity<dim, k, 1>>::run,
      &Advection<dim, k, StoredVelocity<dim, k>>::run};
    kernels[velocity.kind](velocity, range, update);
  }

  /// Highway's dispatch takes no template arguments.
  static void
  advect_vectorized(const unsigned int  degree,
                    const CellVelocity &velocity,
                    const TaskRange    &range,
                    const Update       &update)
  {
    advect_in<CUTWIND_KERNEL_DIMENSION>(degree, velocity, range, update);
  }
} // namespace cutwind::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cutwind::kernels
{
  HWY_EXPORT(advect_vectorized);

  template <unsigned int dim>
  void
  advect(const unsigned int  degree,
         const CellVelocity &velocity,
         const TaskRange    &range,
         const Update       &update)
  {
    HWY_DYNAMIC_DISPATCH(advect_vectorized)(degree, velocity, range, update);
  }

  template void
  advect<CUTWIND_KERNEL_DIMENSION>(unsigned int,
                                   const CellVelocity &,
                                   const TaskRange &,
                                   const Update &);
} // namespace cutwind::kernels
#endif
