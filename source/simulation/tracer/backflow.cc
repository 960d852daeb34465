#include <cutwind/base/exceptions.h>

#include <cutwind/simulation/tracer/backflow.h>

#include <algorithm>
#include <map>
#include <numeric>

namespace cutwind
{
  namespace
  {
    /// Beyond this, the older half of the record is thinned out.
    constexpr std::size_t most_backflow_entries = 4096;

    /// An operator, and what the value beyond each outlet adds to it.
    struct WithBackflow : Operator
    {
      /// The rates of the solution, by their positions, and those of the
      /// budget, for the value 1.
      struct Response
      {
        std::map<std::size_t, double> rates;
        std::valarray<double>         budget;
      };

      explicit WithBackflow(const Backflow &backflow)
        : backflow(backflow)
      {}

      Budget
      apply(const Stage &stage, Vector &input, Vector &result) const override
      {
        Budget                    budget = rest->apply(stage, input, result);
        const std::vector<double> values = backflow.values_at(stage.time);
        for (std::size_t outlet = 0; outlet < values.size(); ++outlet)
          {
            for (const auto &[position, rate] : responses[outlet].rates)
              result[position] += stage.step * values[outlet] * rate;
            budget.entries += values[outlet] * responses[outlet].budget;
          }
        return budget;
      }

      const Backflow                 &backflow;
      std::vector<Response>           responses;
      std::unique_ptr<const Operator> rest;
    };
  } // namespace

  Backflow::Backflow(const Expression  &factor,
                     const Layout      &layout,
                     const unsigned int n_outlets)
    : factor(factor, layout.dimension, std::vector<double>(layout.dimension))
    , layout(layout)
    , n_outlets(n_outlets)
    , entries{{0., std::vector<double>(n_outlets)}}
  {}

  std::unique_ptr<const Operator>
  Backflow::feed(
    Blocks                                                 &backward,
    const Boundary                                         &boundary,
    const std::function<std::unique_ptr<const Operator>()> &make) const
  {
    const std::size_t n = layout.n_modes;

    // The outlet of each of these loads, and its moments for g = 1.
    std::map<std::size_t, std::pair<unsigned int, std::vector<double>>> taken;
    for (unsigned int part = 0; part < boundary.parts.size(); ++part)
      if (boundary.parts[part].role == Boundary::Role::outlet)
        for (const auto &entry :
             backward.budget[Budget::inflow_entry(part)].loads)
          {
            std::vector<double>  moments(n);
            std::vector<double> &weights = backward.loads[entry.first].weights;
            for (std::size_t i = 0; i < weights.size(); ++i)
              moments[i % n] += std::exchange(weights[i], 0.);
            taken[entry.first] = {boundary.parts[part].name - boundary.n_inlets,
                                  std::move(moments)};
          }

    auto result = std::make_unique<WithBackflow>(*this);
    result->responses.resize(n_outlets,
                             {{},
                              std::valarray<double>(backward.budget.size())});
    for (const BlockRow &row : backward.rows)
      for (const auto &[load, block] : row.loads)
        if (const auto found = taken.find(load); found != taken.end())
          {
            const auto &[outlet, moments] = found->second;
            for (std::size_t j = 0; j < n; ++j)
              for (unsigned int i = 0; i < n; ++i)
                result->responses[outlet]
                  .rates[layout.position(layout.slot(row.element), i)] +=
                  block[j * n + i] * moments[j];
          }
    for (std::size_t entry = 0; entry < backward.budget.size(); ++entry)
      for (const auto &[load, weights] : backward.budget[entry].loads)
        if (const auto found = taken.find(load); found != taken.end())
          {
            const auto &[outlet, moments] = found->second;
            result->responses[outlet].budget[entry] += std::inner_product(
              weights.begin(), weights.end(), moments.begin(), 0.);
          }

    result->rest = make();
    return result;
  }

  void
  Backflow::start(const double time, const std::vector<double> &outlet_values)
  {
    AssertDimension(outlet_values.size(), n_outlets + 1);
    entries   = {{0., {outlet_values.begin() + 1, outlet_values.end()}}};
    last_time = time;
  }

  void
  Backflow::record(const double time, const std::vector<double> &outlet_values)
  {
    Entry next = entry_at(time);
    if (next.displacement > entries.back().displacement)
      next.values.assign(outlet_values.begin() + 1, outlet_values.end());
    while (!entries.empty() && entries.back().displacement >= next.displacement)
      entries.pop_back();
    entries.push_back(std::move(next));
    last_time = time;

    if (entries.size() > most_backflow_entries)
      {
        std::vector<Entry> kept;
        for (std::size_t i = 0; i < entries.size(); ++i)
          if (i % 2 == 0 || i > entries.size() / 2)
            kept.push_back(std::move(entries[i]));
        entries.swap(kept);
      }
  }

  Backflow::Entry
  Backflow::entry_at(const double time) const
  {
    const double displacement =
      entries.back().displacement + factor.integral(last_time, time);
    const auto after =
      std::partition_point(entries.begin(),
                           entries.end(),
                           [&](const Entry &entry) {
                             return entry.displacement < displacement;
                           });
    if (after == entries.begin() || after == entries.end())
      return {displacement,
              (after == entries.end() ? entries.back() : *after).values};

    const Entry &before = *std::prev(after);
    const double share  = (displacement - before.displacement) /
                         (after->displacement - before.displacement);
    Entry result{displacement, before.values};
    for (unsigned int outlet = 0; outlet < n_outlets; ++outlet)
      result.values[outlet] +=
        share * (after->values[outlet] - before.values[outlet]);
    return result;
  }

  std::vector<double>
  Backflow::values_at(const double time) const
  {
    return entry_at(time).values;
  }

  std::vector<double>
  Backflow::numbers() const
  {
    std::vector<double> result;
    for (const Entry &entry : entries)
      {
        result.push_back(entry.displacement);
        result.insert(result.end(), entry.values.begin(), entry.values.end());
      }
    return result;
  }

  void
  Backflow::restore(const std::vector<double> &numbers)
  {
    if (numbers.empty() || numbers.size() % (n_outlets + 1) != 0)
      throw InputError("The record of the outlets belongs to another problem.");

    entries.clear();
    for (auto first = numbers.begin(); first != numbers.end();
         first += n_outlets + 1)
      entries.push_back({*first, {first + 1, first + 1 + n_outlets}});
  }
} // namespace cutwind
