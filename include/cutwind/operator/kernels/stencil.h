#ifndef CUTWIND_OPERATOR_KERNELS_STENCIL_H
#define CUTWIND_OPERATOR_KERNELS_STENCIL_H


#include <cutwind/operator/kernels/task.h>

#include <vector>

namespace cutwind
{
  namespace kernels
  {
    /// An operator that is the same on all regular elements: for each mode of
    /// the result, a sum over the modes of the element and of its neighbours.
    struct Stencil
    {
      struct Term
      {
        /// The side beyond which the mode lies, or 6 for the element itself.
        unsigned int side;
        unsigned int mode;
        double       factor;
      };

      static constexpr unsigned int own = 6;

      std::vector<std::vector<Term>> terms;
    };

    /// Writes all lanes of the tasks' packs, with du/dt from the stencil.
    void
    apply_stencil(const Stencil   &stencil,
                  const TaskRange &range,
                  const Update    &update);
  } // namespace kernels
} // namespace cutwind

#endif
