#include <cutwind/time/integrator.h>
#include <cutwind/time/step_error.h>

#include <algorithm>
#include <cmath>
#include <map>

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
    /// of
    /// stability is narrow, so advection may limit the parts of a step.
    ///
    /// Nothing carries over from one step to the next. So a resumed run divides
    /// its steps as an unbroken one does.
    class SuperStepping : public Integrator
    {
    public:
      explicit SuperStepping(const IntegratorInput &input)
        : right_hand_side(input.right_hand_side)
        , filters(input.filters)
        , whole_step(input.time_step)
        , stiffness(input.stiffness)
        , has_jump(input.has_jump)
        , longest_part(input.longest_part)
        , control(input.control)
        , first_rate(input.layout.make_vector())
        , last(first_rate)
        , before_last(first_rate)
      {
        if (!control)
          return;

        IntegratorInput unfiltered = input;
        unfiltered.filters.clear();
        explicit_scheme = control->explicit_scheme->create(unfiltered);
        step_error.emplace(input.layout,
                           control->diffusivity,
                           control->end_time);
        error = first_rate;
      }

      std::optional<Budget>
      advance(Vector &solution, const double time, const double length) override
      {
        Budget budget = advance_in_parts(solution, time, length);
        if (!apply_filters(filters, solution, length))
          return std::nullopt;
        return budget;
      }

      std::complex<double>
      amplification(const std::complex<double> of_step) const override
      {
        const double               n = count_parts(whole_step, longest_part);
        const std::complex<double> z = of_step / n;
        const unsigned int         s = n_stages();
        const double               w = width(s);
        std::complex<double>       earlier = 1.;
        std::complex<double>       value   = 1. + b(1) * w * z;
        for (unsigned int j = 2; j <= s; ++j)
          {
            const auto [mu, nu, gamma] = weights(j, w);
            earlier                    = std::exchange(value,
                                    mu * (1. + w * z) * value + nu * earlier +
                                      1. - mu - nu + gamma * z);
          }
        return std::pow(value, static_cast<int>(n));
      }

      unsigned int
      n_stages() const override
      {
        return stages_for(whole_step / count_parts(whole_step, longest_part));
      }

    private:
      static double
      count_parts(const double length, const double longest)
      {
        return std::max(1., std::ceil(length / longest * (1. - 1e-10)));
      }

      /// The estimate of the error needs five.
      unsigned int
      stages_for(const double length) const
      {
        return static_cast<unsigned int>(
          std::max(control ? 5. : 3., count_super_stages(length * stiffness)));
      }

      static void
      add(Budget &total, const Budget &part)
      {
        if (total.entries.size() != part.entries.size())
          total.entries.resize(part.entries.size());
        total.entries += part.entries;
      }

      /// A step only halves the stiff modes. So after a jump in the data, no
      /// step is longer than half the time since.
      Budget
      advance_in_parts(Vector &solution, const double time, const double length)
      {
        if (!has_jump || length * stiffness <= 1. ||
            !has_jump(time - 1.99 * length, time + length))
          return control ? advance_by_error(solution, time, length) :
                           advance_evenly(solution, time, length);
        Budget budget = advance_in_parts(solution, time, length / 2.);
        budget.entries +=
          advance_in_parts(solution, time + length / 2., length / 2.).entries;
        return budget;
      }

      Budget
      advance_evenly(Vector &solution, const double time, const double length)
      {
        Budget       budget;
        const double n = count_parts(length, longest_part);
        for (std::uint64_t i = 0; static_cast<double>(i) < n; ++i)
          {
            add(budget,
                try_step(solution,
                         time + static_cast<double>(i) * length / n,
                         length / n));
            solution.swap(last);
          }
        return budget;
      }

      Budget
      advance_explicitly(Vector      &solution,
                         const double time,
                         const double length)
      {
        Budget       budget;
        const double n = count_parts(length, control->explicit_step);
        for (std::uint64_t i = 0; static_cast<double>(i) < n; ++i)
          add(budget,
              explicit_scheme
                ->advance(solution,
                          time + static_cast<double>(i) * length / n,
                          length / n)
                .value());
        return budget;
      }

      /// Tries the whole length first. The error in unit time goes with the
      /// square of a part's length.
      Budget
      advance_by_error(Vector &solution, const double time, const double length)
      {
        Budget budget;
        double part = length;
        for (double rest = length; rest > 0.;)
          {
            const double done = length - rest;
            part = rest / count_parts(rest, std::min(part, longest_part));
            const unsigned int s = stages_for(part);
            if (s >=
                explicit_scheme->n_stages() * part / control->explicit_step)
              {
                // The stretches grow, so that few tries are wasted in between.
                const double stretch =
                  rest /
                  count_parts(rest, 3. * done + 16. * control->explicit_step);
                add(budget, advance_explicitly(solution, time + done, stretch));
                rest -= stretch;
                part = done + stretch;
                continue;
              }

            // A solution that is not finite is left to the check after the
            // step.
            const Budget tried = try_step(solution, time + done, part);
            const double ratio =
              step_error->ratio(error, last, part, 1e-14 * s * s);
            if (!(ratio > 1.))
              {
                add(budget, tried);
                solution.swap(last);
                rest -= part;
              }
            part *=
              ratio > 0. ? std::clamp(0.9 / std::sqrt(ratio), 0.05, 4.) : 4.;
          }
        return budget;
      }

      /// Weights for four stages, whose sum is the error of the last.
      ///
      /// From j = 2 on, Y_j is of order 2 at its time c_j, and has the term g_j
      /// z^3. So their third divided difference is a multiple of z^3, as the
      /// error (1/6 - g_s) z^3 is. Unlike the usual estimate from F, it does
      /// not magnify stiff modes.
      static std::map<unsigned int, double>
      error_weights(const unsigned int s)
      {
        const double w = width(s);
        const auto   c = [w](const double j) {
          return j > 0. ? w / width(j) : 0.;
        };
        const auto g = [w](const double j) {
          return b(j) * w * w * w * j * (j * j - 1.) * (j * j - 4.) * (j + 3.) /
                 288.;
        };

        const auto nearest = [s](const double share) {
          return static_cast<unsigned int>(std::lround(s * std::sqrt(share)));
        };
        std::map<unsigned int, double> result = {{0, 1.},
                                                 {nearest(1. / 3), 1.},
                                                 {nearest(2. / 3), 1.},
                                                 {s, 1.}};
        AssertDimension(result.size(), 4);
        double cubic = 0.;
        for (auto &[j, weight] : result)
          {
            for (const auto &other : result)
              if (other.first != j)
                weight /= c(j) - c(other.first);
            cubic += weight * g(j);
          }
        for (auto &entry : result)
          entry.second *= (1. / 6 - g(s)) / cubic;
        return result;
      }

      /// Leaves the result in `last`, and with a control its `error`.
      Budget
      try_step(Vector &solution, const double time, const double time_step)
      {
        const unsigned int s = stages_for(time_step);
        const double       w = width(s);

        const auto in_error =
          control ? error_weights(s) : std::map<unsigned int, double>();
        const auto add_to_error = [&](const unsigned int j,
                                      const Vector      &stage) {
          if (const auto weight = in_error.find(j); weight != in_error.end())
            for (std::size_t i = 0; i < error.size(); ++i)
              error[i] = (j > 0 ? error[i] : 0.) + weight->second * stage[i];
        };
        add_to_error(0, solution);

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
            add_to_error(j, last);
            earlier = mu * (budget.entries + w * time_step * rates.entries) +
                      nu * earlier + gamma * time_step * first.entries;
            std::swap(earlier, budget.entries);
          }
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
      const double                              longest_part;

      /// The three after it are set only with a control.
      const std::optional<ErrorControl> control;
      std::unique_ptr<Integrator>       explicit_scheme;
      std::optional<StepError>          step_error;
      Vector                            error;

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
