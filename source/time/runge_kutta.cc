#include <cutwind/time/runge_kutta.h>

#include <cmath>

namespace cutwind
{
  namespace
  {
    constexpr unsigned int max_registers = 4;

    /// Times, masses and the stability function obey the same recurrence as the
    /// solution.
    template <typename Number>
    using Registers = std::array<Number, max_registers>;

    double
    input_weight(const ShuOsherStage &stage)
    {
      double weight = 1.;
      for (const auto &addend : stage.addends)
        weight -= addend.weight;
      return weight;
    }

    template <typename Number>
    void
    update(const ShuOsherStage &stage,
           Registers<Number>   &registers,
           const Number        &increment)
    {
      Number sum =
        input_weight(stage) * registers[stage.input] + stage.step * increment;
      for (const auto &addend : stage.addends)
        sum += addend.weight * registers[addend.from];
      registers[stage.target] = sum;
    }

    class RungeKutta : public Integrator
    {
    public:
      RungeKutta(ShuOsherForm stages, const IntegratorInput &input)
        : form(std::move(stages))
        , right_hand_side(input.right_hand_side)
        , filters(input.filters)

      {
        for (ShuOsherStage &stage : form)
          {
            // On this grid the weights sum to one exactly, so the mass has no
            // drift.
            for (auto &addend : stage.addends)
              addend.weight =
                std::ldexp(std::round(std::ldexp(addend.weight, 52)), -52);
            if (stage.target != 0 && vectors.at(stage.target).empty())
              vectors[stage.target] = input.layout.make_vector();
          }
      }

      std::optional<Budget>
      advance(Vector      &solution,
              const double time,
              const double time_step) override
      {
        const auto vector = [&](const unsigned int r) -> Vector & {
          return r == 0 ? solution : vectors[r];
        };

        Registers<double>                elapsed = {};
        Registers<std::valarray<double>> budgets;
        for (const ShuOsherStage &rule : form)
          {
            Stage stage{time + elapsed[rule.input],
                        rule.step * time_step,
                        input_weight(rule)};
            stage.span = {time, time_step, std::min(n_stages(), 4U) - 1};
            for (const auto &addend : rule.addends)
              stage.addends.at(stage.n_addends++) = {addend.weight,
                                                     &vector(addend.from)};

            for (std::size_t s = 0, n = rule.inflow_weights.size(); s < n; ++s)
              stage.samples.push_back(
                {time + time_step * static_cast<double>(s) /
                          static_cast<double>(n - 1),
                 rule.inflow_weights[s]});

            const Budget rates = right_hand_side.apply(stage,
                                                       vector(rule.input),
                                                       vector(rule.target));
            if (!apply_filters(filters,
                               vector(rule.target),
                               stage.step,
                               &rule == &form.back()))
              return std::nullopt;

            update(rule, elapsed, time_step);
            if (&rule == &form.front())
              budgets[0].resize(rates.entries.size());
            update<std::valarray<double>>(rule,
                                          budgets,
                                          time_step * rates.entries);
          }

        const unsigned int last = form.back().target;
        if (last != 0)
          solution.swap(vectors[last]);
        Budget budget;
        budget.entries = std::move(budgets[last]);
        return budget;
      }

      std::complex<double>
      amplification(const std::complex<double> z) const override
      {
        Registers<std::complex<double>> registers = {{1.}};
        for (const ShuOsherStage &stage : form)
          update(stage, registers, z * registers[stage.input]);
        return registers[form.back().target];
      }

      unsigned int
      n_stages() const override
      {
        return form.size();
      }

    private:
      ShuOsherForm      form;
      const Operator   &right_hand_side;
      const Filters     filters;
      Registers<Vector> vectors;
    };
  } // namespace

  ShuOsherForm
  with_consistent_inflow(ShuOsherForm form)
  {
    // g and its derivatives at the start, from the values at 0, 1/3, 2/3 and 1.
    using Numbers                            = std::valarray<double>;
    const std::array<Numbers, 4> derivatives = {{{1., 0., 0., 0.},
                                                 {-5.5, 9., -4.5, 1.},
                                                 {18., -45., 36., -9.},
                                                 {-27., 81., -81., 27.}}};

    // A register holds its share of each derivative.
    Registers<Numbers> registers = {{derivatives[0]}};
    for (ShuOsherStage &stage : form)
      {
        Numbers weights(4);
        for (std::size_t j = 0; j < 4; ++j)
          weights += registers[stage.input][j] * derivatives[j];
        stage.inflow_weights.assign(std::begin(weights), std::end(weights));
        update<Numbers>(stage, registers, registers[stage.input].shift(-1));
      }
    return form;
  }

  std::unique_ptr<Integrator>
  make_runge_kutta(ShuOsherForm form, const IntegratorInput &input)
  {
    return std::make_unique<RungeKutta>(std::move(form), input);
  }
} // namespace cutwind
