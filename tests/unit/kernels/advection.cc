// The vector kernel against plain quadrature of the weak form, cell by cell.

#include <cutwind/base/modes.h>

#include <cutwind/operator/kernels/denormals.h>

#include <deal.II/base/quadrature_lib.h>

#include <cmath>
#include <numeric>

#include "targets.h"

namespace cutwind::testing
{
  namespace
  {
    using Cell = std::array<std::uint32_t, 3>;

    constexpr Coordinates cell_size = {{0.5, 0.8, 1.25}};

    /// Mode @p i on the unit cell, or its derivative along @p axis.
    double
    shape(const unsigned int dim,
          const unsigned int i,
          const Coordinates &xi,
          const unsigned int axis = 3)
    {
      double product = 1.;
      for (unsigned int d = 0; d < dim; ++d)
        {
          const unsigned int          n      = mode_exponents(dim, i)[d];
          const double                s      = 2 * xi[d] - 1;
          const std::array<double, 4> values = {
            {1., s, 1.5 * s * s - 0.5, 2.5 * s * s * s - 1.5 * s}};
          const std::array<double, 4> slopes = {
            {0., 2., 6 * s, 15 * s * s - 3}};
          product *= std::sqrt(2 * n + 1) * (d == axis ? slopes[n] : values[n]);
        }
      return product;
    }

    /// Gauss points and weights on the unit cell, or on one of its faces.
    std::vector<std::pair<Coordinates, double>>
    gauss(const unsigned int dim,
          const unsigned int n,
          const unsigned int face = 6)
    {
      const dealii::QGauss<1>                     line(n);
      std::vector<std::pair<Coordinates, double>> rule = {{{}, 1.}};
      for (unsigned int d = 0; d < dim; ++d)
        {
          const auto before = std::exchange(rule, {});
          for (unsigned int q = 0; q < (d == face / 2 ? 1 : n); ++q)
            for (auto [xi, weight] : before)
              {
                xi[d] = d == face / 2 ? face % 2 : line.point(q)[0];
                rule.emplace_back(xi,
                                  d == face / 2 ? weight :
                                                  weight * line.weight(q));
              }
        }
      return rule;
    }

    /// A box of cells with a velocity that is given in units of cells.
    struct Box
    {
      std::uint32_t
      pack(const Cell &cell) const
      {
        return 1 +
               (cell[2] * n_cells[1] + cell[1]) *
                 ((n_cells[0] + lanes - 1) / lanes) +
               cell[0] / lanes;
      }

      std::size_t
      position(const Cell &cell, const unsigned int mode) const
      {
        return (pack(cell) * n_modes(dim, degree) + mode) * lanes +
               cell[0] % lanes;
      }

      std::optional<Cell>
      neighbor(Cell cell, const unsigned int face) const
      {
        const unsigned int d = face / 2;
        if (!is_periodic && cell[d] == (face % 2 == 0 ? 0 : n_cells[d] - 1))
          return std::nullopt;
        cell[d] = (cell[d] + (face % 2 == 0 ? n_cells[d] - 1 : 1)) % n_cells[d];
        return cell;
      }

      double
      beta(const unsigned int d, const Cell &cell, const Coordinates &xi) const
      {
        Coordinates s = {};
        for (unsigned int e = 0; e < dim; ++e)
          s[e] = is_periodic ? std::fmod(cell[e] + xi[e], n_cells[e]) :
                               cell[e] + xi[e];
        return field(d, s);
      }

      void
      project(const Cell &cell, double *modes, double *faces) const
      {
        const unsigned int n = n_modes(dim, degree);
        std::fill_n(modes, dim * n, 0.);
        for (const auto &[xi, weight] : gauss(dim, degree + 1))
          for (unsigned int i = 0; i < dim * n; ++i)
            modes[i] += weight * beta(i / n, cell, xi) * shape(dim, i % n, xi);
        for (unsigned int face = 0; face < 2 * dim; ++face)
          for (const auto &[xi, weight] : gauss(dim, degree + 1, face))
            *faces++ = beta(face / 2, cell, xi);
      }

      double
      value(const AlignedNumbers &u,
            const Cell           &cell,
            const Coordinates    &xi) const
      {
        double sum = 0.;
        for (unsigned int i = 0; i < n_modes(dim, degree); ++i)
          sum += u[position(cell, i)] * shape(dim, i, xi);
        return sum;
      }

      std::vector<double>
      rate(const AlignedNumbers &u, const Cell &cell) const
      {
        const std::size_t   n = n_modes(dim, degree);
        std::vector<double> modes(dim * n);
        std::vector<double> faces(std::size_t{6} * 16);
        project(cell, modes.data(), faces.data());

        std::vector<double> result(n);
        for (const auto &[xi, weight] : gauss(dim, 3 * degree / 2 + 1))
          for (unsigned int d = 0; d < dim; ++d)
            {
              double flux = 0.;
              for (unsigned int m = 0; m < n; ++m)
                flux += modes[d * n + m] * shape(dim, m, xi);
              flux *= weight * value(u, cell, xi) / cell_size[d];
              for (unsigned int i = 0; i < n; ++i)
                result[i] += flux * shape(dim, i, xi, d);
            }

        for (unsigned int face = 0; face < 2 * dim; ++face)
          for (const auto &[xi, weight] : gauss(dim, degree + 1, face))
            {
              const unsigned int d = face / 2;
              const double       outward =
                (face % 2 == 0 ? -1 : 1) * beta(d, cell, xi);
              Coordinates across = xi;
              across[d]          = 1 - xi[d];

              const std::optional<Cell> other = neighbor(cell, face);
              const double outside = other ? value(u, *other, across) : 0.;
              const double flux    = weight * outward / cell_size[d] *
                                  (outward > 0. ? value(u, cell, xi) : outside);
              for (unsigned int i = 0; i < n; ++i)
                result[i] -= flux * shape(dim, i, xi);
            }
        return result;
      }

      std::vector<Cell>
      cells() const
      {
        std::vector<Cell> list;
        for (std::uint32_t i = 0; i < n_cells[0] * n_cells[1] * n_cells[2]; ++i)
          list.push_back({{i % n_cells[0],
                           i / n_cells[0] % n_cells[1],
                           i / n_cells[0] / n_cells[1]}});
        return list;
      }

      /// All cells are kernel lanes.
      std::vector<kernels::Task>
      tasks() const
      {
        std::vector<kernels::Task> list;
        for (const Cell &cell : cells())
          {
            if (cell[0] % lanes == 0)
              list.push_back({pack(cell), cell});
            list.back().kernel_lanes |= 1U << (cell[0] % lanes);
            for (unsigned int face = 0; face < 2 * dim; ++face)
              if (const auto other = neighbor(cell, face);
                  other && (face > 1 || cell[0] % lanes == face * (lanes - 1)))
                list.back().neighbors[face] = pack(*other);
          }
        return list;
      }

      unsigned int                                             dim;
      unsigned int                                             degree;
      bool                                                     is_periodic;
      std::function<double(unsigned int, const Coordinates &)> field;

      /// Without periodicity the last pack of a row is not full.
      Cell n_cells = {
        {is_periodic ? 16U : 19U, dim > 1 ? 3U : 1U, dim > 2 ? 3U : 1U}};
    };

    /// It has both signs within faces and within packs, and packs of one sign.
    double
    wavy(const unsigned int d, const Coordinates &s)
    {
      return std::sin(0.11 * s[0] + 1.3 * s[1] - 0.9 * s[2] + 2.1 * d - 0.4);
    }

    class AdvectionKernel : public OnEachTarget
    {
    protected:
      AlignedNumbers
      random_vector(const Box &box)
      {
        const unsigned int n = n_modes(box.dim, box.degree);
        AlignedNumbers     u((box.tasks().size() + 2) * n * lanes);
        for (const Cell &cell : box.cells())
          for (unsigned int i = 0; i < n; ++i)
            u[box.position(cell, i)] = random();
        return u;
      }

      static BulkVelocity
      stored(const Box &box)
      {
        return {std::nullopt,
                [&box](const Cell &cell, double *modes, double *faces) {
                  box.project(cell, modes, faces);
                }};
      }

      /// A stage with two addends, one of which is the result, with extra rates
      /// and with lanes that are not the kernel's. A periodic box also bypasses
      /// the cache.
      void
      check(const Box &box, const BulkVelocity &velocity)
      {
        SCOPED_TRACE(::testing::Message()
                     << "dimension " << box.dim << ", degree " << box.degree
                     << ", periodic " << box.is_periodic);
        std::vector<kernels::Task> tasks = box.tasks();
        for (kernels::Task &task : tasks)
          {
            task.kernel_lanes &= random_mask();
            if (random() > 0.)
              task.extra = task.pack;
          }

        const AlignedNumbers u        = random_vector(box);
        const AlignedNumbers addend   = random_vector(box);
        const AlignedNumbers extra    = random_vector(box);
        AlignedNumbers       result   = random_vector(box);
        AlignedNumbers       expected = result;
        for (const Cell &cell : box.cells())
          {
            const kernels::Task &task = tasks[box.pack(cell) - 1];
            std::vector<double>  rate(n_modes(box.dim, box.degree));
            if ((task.kernel_lanes >> (cell[0] % lanes) & 1) != 0)
              rate = box.rate(u, cell);
            for (unsigned int i = 0; i < rate.size(); ++i)
              {
                const std::size_t p = box.position(cell, i);
                rate[i] += task.extra == task.pack ? extra[p] : 0.;
                expected[p] = 0.3 * u[p] + 0.7 * rate[i] - 0.2 * addend[p] +
                              0.9 * result[p];
              }
          }

        // The order of the tasks is free.
        std::shuffle(tasks.begin(), tasks.end(), engine);
        const BulkOperator bulk(
          box.dim, box.degree, cell_size, velocity, tasks);
        const kernels::Update update{u.data(),
                                     result.data(),
                                     extra.data(),
                                     0.7,
                                     0.3,
                                     2,
                                     {{-0.2, 0.9}},
                                     {{addend.data(), result.data()}},
                                     box.is_periodic};
        bulk.apply(1, tasks.size(), update);
        bulk.apply(0, 1, update);

        // The rates reach some hundreds. Empty lanes stay exactly zero.
        for (std::size_t p = 0; p < result.size(); ++p)
          ASSERT_NEAR(result[p], expected[p], expected[p] == 0. ? 0. : 2e-12)
            << "at " << p;
      }

      void
      check_affine(const BulkVelocity::Affine &affine, const bool is_periodic)
      {
        const auto field = [&](const unsigned int d, const Coordinates &s) {
          return affine.at_origin[d] + affine.slopes[0][d] * s[0] +
                 affine.slopes[1][d] * s[1] + affine.slopes[2][d] * s[2];
        };
        for (unsigned int dim = 1; dim <= 3; ++dim)
          for (unsigned int degree = 0; degree <= max_degree; ++degree)
            check({dim, degree, is_periodic, field}, {affine, {}});
      }
    };
  } // namespace

  TEST_P(AdvectionKernel, MatchesQuadratureForConstantVelocity)
  {
    check_affine({{{0.7, -0.4, 0.}}, {}}, false);
    check_affine({{{-0.7, 0.4, -0.9}}, {}}, true);
  }

  TEST_P(AdvectionKernel, MatchesQuadratureForAffineVelocityThatChangesSign)
  {
    check_affine({{{-0.43, 0.61, 0.2}},
                  {{{{0.03, -0.05, 0.02}},
                    {{0.11, -0.07, -0.21}},
                    {{-0.06, 0.09, -0.04}}}}},
                 false);
  }

  TEST_P(AdvectionKernel, MatchesQuadratureForStoredVelocity)
  {
    for (unsigned int dim = 1; dim <= 3; ++dim)
      for (unsigned int degree = 0; degree <= max_degree; ++degree)
        for (const bool is_periodic : {false, true})
          {
            const Box box{dim, degree, is_periodic, wavy};
            check(box, stored(box));
          }
  }

  TEST_P(AdvectionKernel, KeepsTheMassOfAPeriodicBox)
  {
    for (unsigned int dim = 1; dim <= 3; ++dim)
      for (unsigned int degree = 0; degree <= max_degree; ++degree)
        {
          const Box            box{dim, degree, true, wavy};
          const AlignedNumbers u = random_vector(box);
          AlignedNumbers       rate(u.size());
          BulkOperator(dim, degree, cell_size, stored(box), box.tasks())
            .apply(0, box.tasks().size(), {u.data(), rate.data()});

          double net   = 0.;
          double total = 0.;
          for (const Cell &cell : box.cells())
            {
              net += rate[box.position(cell, 0)];
              total += std::abs(rate[box.position(cell, 0)]);
            }
          EXPECT_LT(std::abs(net), 1e-15 * total);
        }
  }

  INSTANTIATE_TEST_SUITE_P(Targets,
                           AdvectionKernel,
                           all_targets(),
                           target_name);

#ifdef __SSE2__
  TEST(FlushDenormals, ActsOnlyWithinItsScope)
  {
    const volatile double tiny    = 1e-300;
    volatile double       product = 1.;
    {
      const kernels::FlushDenormals flush;
      product = tiny * 1e-10;
    }
    EXPECT_EQ(product, 0.);
    product = tiny * 1e-10;
    EXPECT_GT(product, 0.);
  }
#endif
} // namespace cutwind::testing
