#include <cutwind/time/integrator.h>

#include <algorithm>
#include <cmath>

namespace cutwind
{
  namespace
  {
    /// The scheme RKL2 of Meyer, Balsara and Aslam (2014). Its s stages follow
    /// the recurrence of Legendre's polynomials, and are stable up to dt lambda
    /// = (s^2 + s - 2) / 2:
    ///
    ///   Y_j = mu_j (Y_(j-1) + w dt F(Y_(j-1)) - a_(j-1) w dt F(Y_0))
    ///         + nu_j Y_(j-2) + (1 - mu_j - nu_j) Y_0.
    ///
    /// It takes the whole equation, so there is no splitting error. Its region
    /// of stability is narrow, but wide enough for advection wherever diffusion
    /// is what sets the step.
    class SuperStepping : public Integrator
    {
    public:
      explicit SuperStepping(const IntegratorInput &input)
        : right_hand_side(input.right_hand_side)
        , filters(input.filters)
        , whole_step(input.time_step)
        , stiffness(input.stiffness)
        , has_jump(input.has_jump)
        , first_rate(input.layout.make_vector())
        , last(first_rate)
        , before_last(first_rate)
      {}

      std::optional<Budget>
      advance(Vector &solution, const double time, const double length) override
      {
        Budget budget = advance_in_parts(solution, time, length);
        if (!apply_filters(filters, solution, length))
          return std::nullopt;
        return budget;
      }

      std::complex<double>
      amplification(const std::complex<double> z) const override
      {
        const unsigned int   s       = n_stages();
        const double         w       = width(s);
        std::complex<double> earlier = 1.;
        std::complex<double> value   = 1. + b(1) * w * z;
        for (unsigned int j = 2; j <= s; ++j)
          {
            const auto [mu, nu, gamma] = weights(j, w);
            earlier                    = std::exchange(value,
                                    mu * (1. + w * z) * value + nu * earlier +
                                      1. - mu - nu + gamma * z);
          }
        return value;
      }

      unsigned int
      n_stages() const override
      {
        return static_cast<unsigned int>(
          count_super_stages(whole_step * stiffness));
      }

    private:
      /// A step only halves the stiff modes. So after a jump in the data, no
      /// step is longer than half the time since.
      Budget
      advance_in_parts(Vector &solution, const double time, const double length)
      {
        if (!has_jump || length * stiffness <= 1. ||
            !has_jump(time - 1.99 * length, time + length))
          return take_step(solution, time, length);
        Budget budget = advance_in_parts(solution, time, length / 2.);
        budget.entries +=
          advance_in_parts(solution, time + length / 2., length / 2.).entries;
        return budget;
      }

      Budget
      take_step(Vector &solution, const double time, const double time_step)
      {
        const auto s =
          static_cast<unsigned int>(count_super_stages(time_step * stiffness));
        const double   w = width(s);
        const StepSpan span{time, time_step, 1};
        const Budget   first =
          right_hand_side.apply({time, time_step, 0., 0, {}, {}, span},
                                solution,
                                first_rate);
        before_last = solution;
        for (std::size_t i = 0; i < solution.size(); ++i)
          last[i] = solution[i] + b(1) * w * first_rate[i];

        Budget budget = first;
        budget.entries *= b(1) * w * time_step;
        std::valarray<double> earlier(first.entries.size());
        for (unsigned int j = 2; j <= s; ++j)
          {
            const auto [mu, nu, gamma] = weights(j, w);
            const double elapsed =
              j == 2 ? b(1) * w : (1. * j * j - j - 2.) * w / 4.;
            const Budget rates =
              right_hand_side.apply({time + elapsed * time_step,
                                     mu * w * time_step,
                                     mu,
                                     3,
                                     {{{nu, &before_last},
                                       {1. - mu - nu, &solution},
                                       {gamma, &first_rate}}},
                                     {},
                                     span},
                                    last,
                                    before_last);
            last.swap(before_last);
            earlier = mu * (budget.entries + w * time_step * rates.entries) +
                      nu * earlier + gamma * time_step * first.entries;
            std::swap(earlier, budget.entries);
          }

        solution.swap(last);
        return budget;
      }

      /// w for this number of stages.
      static double
      width(const double s)
      {
        return 4. / (s * s + s - 2.);
      }

      static double
      b(const double j)
      {
        return j < 2. ? 1. / 3. : (j * j + j - 2.) / (2. * j * (j + 1.));
      }

      /// mu_j, nu_j and the weight of dt F(Y_0). On this grid the first two and
      /// their complement sum to one exactly, so the mass has no drift.
      static std::array<double, 3>
      weights(const double j, const double w)
      {
        const auto rounded = [](const double value) {
          return std::ldexp(std::round(std::ldexp(value, 50)), -50);
        };
        const double mu = rounded((2. * j - 1.) / j * b(j) / b(j - 1.));
        return {{mu,
                 rounded(-(j - 1.) / j * b(j) / b(j - 2.)),
                 -(1. - b(j - 1.)) * mu * w}};
      }

      const Operator                           &right_hand_side;
      const Filters                             filters;
      const double                              whole_step;
      const double                              stiffness;
      const std::function<bool(double, double)> has_jump;

      /// dt F(Y_0), Y_(j-1) and Y_(j-2).
      Vector first_rate;
      Vector last;
      Vector before_last;
    };
  } // namespace

  // An odd number damps the stiffest modes, which an even one may leave as they
  // are.
  double
  count_super_stages(const double stiff_step)
  {
    const double least = (std::sqrt(9. + 8. * stiff_step / 0.9) - 1.) / 2.;
    return std::max(3., 2. * std::ceil((least - 1.) / 2.) + 1.);
  }

  std::unique_ptr<Integrator>
  make_super_stepping(const IntegratorInput &input)
  {
    return std::make_unique<SuperStepping>(input);
  }
} // namespace cutwind
