#include <cutwind/base/threads.h>
#include <cutwind/base/vectorized.h>
#include <cutwind/space/patches/redistribution.h>
#include <cutwind/time/redistribution_filter.h>

namespace cutwind
{
  namespace
  {
    class RedistributionFilter : public Filter
    {
    public:
      RedistributionFilter(const Redistribution &map, const Layout &layout)
        : layout(layout)
        , results(map.rows.size() * layout.n_coefficients())
      {
        for (const auto &[element, blocks] : map.rows)
          {
            Row &row = rows.emplace_back(
              Row{layout.position(layout.slot(element)), {}, {}});
            for (const auto &[column, block] : blocks)
              {
                row.columns.push_back(layout.position(layout.slot(column)));
                for (std::size_t j = 0; j < block.n(); ++j)
                  for (std::size_t i = 0; i < block.m(); ++i)
                    row.entries.push_back(block(i, j));
              }
          }
      }

      bool
      apply(Vector &solution, double) override
      {
        layout.update_ghosts(solution);
        const std::size_t n    = layout.n_modes;
        const std::size_t size = layout.n_coefficients();
        for_each_range(
          rows.size(),
          256,
          [&](const std::size_t begin, const std::size_t end) {
            std::fill(results.data() + begin * size,
                      results.data() + end * size,
                      0.);
            for (std::size_t r = begin; r < end; ++r)
              for (std::size_t b = 0; b < rows[r].columns.size(); ++b)
                for (std::size_t first = 0; first < size; first += n)
                  for (std::size_t j = 0; j < n; ++j)
                    add_multiple(
                      &results[r * size + first],
                      solution[rows[r].columns[b] + (first + j) * lanes],
                      &rows[r].entries[(b * n + j) * n],
                      n);
          });
        for (std::size_t r = 0; r < rows.size(); ++r)
          for (std::size_t i = 0; i < size; ++i)
            solution[rows[r].position + i * lanes] = results[r * size + i];
        return true;
      }

    private:
      /// Positions in a vector, and the blocks as [block][column][row].
      struct Row
      {
        std::size_t              position;
        std::vector<std::size_t> columns;
        std::vector<double>      entries;
      };

      const Layout       &layout;
      std::vector<Row>    rows;
      std::vector<double> results;
    };
  } // namespace

  std::unique_ptr<Filter>
  make_redistribution_filter(const Redistribution &map, const Layout &layout)
  {
    return std::make_unique<RedistributionFilter>(map, layout);
  }
} // namespace cutwind
