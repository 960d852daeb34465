#include <cutwind/linalg/dense.h>

#include <cutwind/operator/lanczos.h>

#include <deal.II/base/mpi.h>

#include <cmath>
#include <random>

namespace cutwind
{
  Largest
  lanczos(const Layout &layout, const Operator &right_hand_side)
  {
    const std::vector<Slot> slots = layout.owned_slots();
    std::vector<double>     volumes(layout.packs.size() * lanes,
                                layout.cell_size[0] * layout.cell_size[1] *
                                  layout.cell_size[2]);
    for (std::size_t i = 0; i < layout.irregular_slots.size(); ++i)
      volumes[layout.irregular_slots[i]] = layout.irregular_volumes[i];
    const auto product = [&](const Vector &a, const Vector &b) {
      double sum = 0.;
      for (const Slot slot : slots)
        for (unsigned int mode = 0; mode < layout.n_modes; ++mode)
          sum += volumes[slot] * a[layout.position(slot, mode)] *
                 b[layout.position(slot, mode)];
      return dealii::Utilities::MPI::sum(sum, layout.communicator);
    };

    // The start gives a tiny element as much weight as any, and does not depend
    // on the ranks.
    Vector present  = layout.make_vector();
    Vector previous = present;
    for (const Slot slot : slots)
      {
        std::minstd_rand random(
          1 + (layout.element(slot) * 0x9E3779B97F4A7C15U >> 34U));
        for (unsigned int mode = 0; mode < layout.n_modes; ++mode)
          present[layout.position(slot, mode)] =
            (std::ldexp(static_cast<double>(random()), -30) - 1.) /
            std::sqrt(volumes[slot]);
      }

    constexpr unsigned int n_steps = 50;
    Matrix                 tridiagonal(n_steps);
    Largest                strongest;
    double                 norm          = std::sqrt(product(present, present));
    double                 previous_norm = 1.;
    for (unsigned int step = 0; step < n_steps; ++step)
      {
        // The vectors are not normalized: previous becomes -L v_j - beta_j
        // v_(j-1).
        Stage stage;
        stage.step                       = -1. / norm;
        stage.addends[stage.n_addends++] = {-norm / previous_norm, &previous};
        right_hand_side.apply(stage, present, previous);
        const double alpha = tridiagonal(step, step) =
          product(previous, present) / norm;
        for (const Slot slot : slots)
          for (unsigned int mode = 0; mode < layout.n_modes; ++mode)
            {
              double &next = previous[layout.position(slot, mode)];
              if (step == 0)
                strongest.include({std::abs(next) * std::sqrt(volumes[slot]),
                                   layout.element(slot)});
              next -= alpha / norm * present[layout.position(slot, mode)];
            }

        present.swap(previous);
        previous_norm =
          std::exchange(norm, std::sqrt(product(present, present)));
        if (step + 1 == n_steps || !(norm > 1e-10 * alpha))
          break;
        tridiagonal(step, step + 1) = tridiagonal(step + 1, step) = norm;
      }
    return {largest_eigenvalue(tridiagonal),
            strongest.over_ranks(layout.communicator).element};
  }
} // namespace cutwind
