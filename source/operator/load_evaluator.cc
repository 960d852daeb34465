#include <cutwind/base/exceptions.h>
#include <cutwind/base/threads.h>

#include <cutwind/operator/kernels/dense_rows.h>
#include <cutwind/operator/load_evaluator.h>

#include <algorithm>
#include <limits>

namespace cutwind
{
  namespace
  {
    /// Enough to be worth a task, and few enough to stay in the cache.
    constexpr std::size_t points_per_batch = 4096;
  } // namespace

  LoadEvaluator::LoadEvaluator(const std::vector<Load> &loads,
                               const unsigned int       dimension,
                               const unsigned int       n_modes,
                               const Expression        &inflow,
                               const double             time_step)
    : dimension(dimension)
    , n_modes(n_modes)
    , time_step(time_step)
    , n_values(loads.size() * n_modes)
  {
    for (const bool is_rate : {false, true})
      {
        std::vector<std::size_t> numbers;
        std::size_t              n_points = 0;
        for (std::size_t load = 0; load < loads.size(); ++load)
          {
            if (loads[load].is_rate != is_rate)
              continue;
            numbers.push_back(load);
            n_points += loads[load].points.size() / dimension;
            if (n_points >= points_per_batch)
              {
                add_batch(loads, numbers, inflow);
                numbers.clear();
                n_points = 0;
              }
          }
        if (!numbers.empty())
          add_batch(loads, numbers, inflow);
      }

    if (!loads.empty() && !inflow.depends_on_time())
      {
        std::vector<double> values(loads.size() * n_modes);
        evaluate(0., values.data());
        steady_values = std::move(values);
        batches.clear();
      }
  }

  void
  LoadEvaluator::add_batch(const std::vector<Load>        &loads,
                           const std::vector<std::size_t> &numbers,
                           const Expression               &inflow)
  {
    std::vector<double>        points;
    std::vector<double>        weights;
    std::vector<std::uint32_t> n_points;
    for (const std::size_t number : numbers)
      {
        const Load &load = loads[number];
        points.insert(points.end(), load.points.begin(), load.points.end());
        weights.insert(weights.end(), load.weights.begin(), load.weights.end());
        n_points.push_back(load.points.size() / dimension);
      }
    weights.resize(weights.size() + kernels::block_padding);

    batches.push_back({loads[numbers.front()].is_rate,
                       numbers,
                       std::move(n_points),
                       std::move(weights),
                       {inflow, dimension, std::move(points)}});
  }

  void
  LoadEvaluator::evaluate(const double time, double *values) const
  {
    std::copy(steady_values.begin(), steady_values.end(), values);
    for_each_index(batches.size(), [&](const std::size_t batch) {
      evaluate(batches[batch], time, values);
    });
  }

  void
  LoadEvaluator::evaluate(const Stage &stage, double *values) const
  {
    if (stage.span.length > 0. && steady_values.empty())
      {
        fit(stage.span);
        const std::vector<double> weights = DataInTime::weights(stage);
        std::fill_n(values, n_values, 0.);
        for (std::size_t p = 0; p < weights.size(); ++p)
          for (std::size_t i = 0; i < n_values; ++i)
            values[i] += weights[p] * fitted[p * n_values + i];
        return;
      }
    if (stage.samples.empty())
      {
        evaluate(stage.time, values);
        return;
      }

    std::fill_n(values, n_values, 0.);
    sampled.resize(stage.samples.size());
    for (std::size_t s = 0; s < sampled.size(); ++s)
      {
        auto &[time, known] = sampled[s];
        if (known.empty() || time != stage.samples[s].time)
          {
            time = stage.samples[s].time;
            known.resize(n_values);
            evaluate(time, known.data());
          }
        for (std::size_t i = 0; i < n_values; ++i)
          values[i] += stage.samples[s].weight * known[i];
      }
  }

  void
  LoadEvaluator::evaluate(const Batch &batch,
                          const double time,
                          double      *values) const
  {
    const std::size_t   n = batch.data.size();
    std::vector<double> data(batch.is_rate ? 2 * n : n);
    try
      {
        if (batch.is_rate)
          {
            const double before = std::max(0., time - time_step / 2);
            const double after  = time + time_step / 2;
            batch.data.values(after, data.data());
            batch.data.values(before, data.data() + n);
            for (std::size_t q = 0; q < n; ++q)
              data[q] = (data[q] - data[n + q]) / (after - before);
          }
        else
          batch.data.values(time, data.data());
      }
    catch (const InputError &)
      {
        std::fill(data.begin(),
                  data.end(),
                  std::numeric_limits<double>::quiet_NaN());
      }

    weigh(batch, data.data(), values);
  }

  void
  LoadEvaluator::fit(const StepSpan &span) const
  {
    if (span.start == fitted_span.start && span.length == fitted_span.length)
      return;
    fitted_span = span;
    fitted.assign((span.degree + 1) * n_values, 0.);
    for_each_index(batches.size(), [&](const std::size_t b) {
      try
        {
          if (batches[b].is_rate)
            return evaluate(batches[b],
                            span.start + span.length / 2.,
                            fitted.data());
          const std::vector<double> coefficients = batches[b].data.fit(span);
          for (unsigned int p = 0; p <= span.degree; ++p)
            weigh(batches[b],
                  &coefficients[p * batches[b].data.size()],
                  &fitted[p * n_values]);
        }
      catch (const InputError &)
        {
          fitted[batches[b].loads[0] * n_modes] =
            std::numeric_limits<double>::quiet_NaN();
        }
    });
  }

  void
  LoadEvaluator::weigh(const Batch  &batch,
                       const double *data,
                       double       *values) const
  {
    kernels::weigh_points({n_modes,
                           batch.loads.size(),
                           batch.loads.data(),
                           batch.n_points.data(),
                           batch.weights.data()},
                          data,
                          values);
  }
} // namespace cutwind
