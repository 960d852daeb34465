// Highway includes this file once for each instruction set.
#if defined(CUTWIND_OPERATOR_KERNELS_STENCIL_INL_H) == \
  defined(HWY_TARGET_TOGGLE)
#  ifdef CUTWIND_OPERATOR_KERNELS_STENCIL_INL_H
#    undef CUTWIND_OPERATOR_KERNELS_STENCIL_INL_H
#  else
#    define CUTWIND_OPERATOR_KERNELS_STENCIL_INL_H
#  endif

#  include <cutwind/operator/kernels/lanes-inl.h>
#  include <cutwind/operator/kernels/stencil.h>

HWY_BEFORE_NAMESPACE();

namespace cutwind::kernels::HWY_NAMESPACE
{
  /// Writes the neighbours along x of a pack's elements as packs of their own.
  HWY_INLINE void
  shift_along_x(const double     *input,
                const Task       &task,
                const std::size_t n,
                double           *lower,
                double           *upper)
  {
    const std::size_t size = n * lanes;
    const double     *own  = input + task.pack * size;
    for (std::size_t i = 0; i < size; i += width)
      {
        store(hn::LoadU(Tag(), own + i - 1), lower + i);
        store(hn::LoadU(Tag(), own + i + 1), upper + i);
      }
    for (std::size_t first = 0; first < size; first += lanes)
      {
        lower[first] = input[task.neighbors[0] * size + first + lanes - 1];
        upper[first + lanes - 1] = input[task.neighbors[1] * size + first];
      }
  }

  void
  apply_stencil_vectorized(const Stencil   &stencil,
                           const TaskRange &range,
                           const Update    &update)
  {
    const std::size_t n    = stencil.terms.size();
    const std::size_t size = n * lanes;
    alignas(64)
      std::array<std::array<double, n_modes(3, max_degree) * lanes>, 2>
        shifted;
    for (const Task *task = range.tasks + range.begin;
         task != range.tasks + range.end;
         ++task)
      {
        shift_along_x(
          update.input, *task, n, shifted[0].data(), shifted[1].data());
        std::array<const double *, 7> packs = {
          {shifted[0].data(), shifted[1].data()}};
        for (unsigned int side = 2; side < 6; ++side)
          packs[side] = update.input + task->neighbors[side] * size;
        packs[Stencil::own] = update.input + task->pack * size;

        for (std::size_t mode = 0; mode < n; ++mode)
          for (unsigned int lane = 0; lane < lanes; lane += width)
            {
              Vec rate = all(0.);
              for (const Stencil::Term &term : stencil.terms[mode])
                rate =
                  hn::MulAdd(all(term.factor),
                             load(packs[term.side] + term.mode * lanes + lane),
                             rate);
              rate =
                hn::IfThenElseZero(mask_of(task->kernel_lanes, lane), rate);
              if (task->extra != Task::no_extra)
                rate = hn::Add(rate,
                               load(update.extra_rates + task->extra * size +
                                    mode * lanes + lane));

              const std::size_t place = task->pack * size + mode * lanes + lane;
              Vec               sum   = hn::MulAdd(all(update.input_weight),
                                   load(update.input + place),
                                   hn::Mul(all(update.step), rate));
              for (unsigned int a = 0; a < update.n_addends; ++a)
                sum = hn::MulAdd(all(update.weights[a]),
                                 load(update.addends[a] + place),
                                 sum);
              store(sum, update.result + place);
            }
      }
  }
} // namespace cutwind::kernels::HWY_NAMESPACE

HWY_AFTER_NAMESPACE();

#endif
