#include <cutwind/base/exceptions.h>

#include <cutwind/expression/expression.h>

#include <gtest/gtest.h>
#include <hwy/targets.h>
#include <muParser.h>

#include <array>
#include <cmath>
#include <limits>
#include <random>
#include <thread>

namespace cutwind::input_tests
{
  namespace
  {
    /// Runs each test with each instruction set of this processor.
    class ExpressionEvaluation : public testing::TestWithParam<std::int64_t>
    {
    protected:
      void
      SetUp() override
      {
        hwy::SetSupportedTargetsForTest(GetParam());
      }

      void
      TearDown() override
      {
        hwy::SetSupportedTargetsForTest(0);
      }

      std::vector<double>
      random_numbers(const std::size_t n)
      {
        std::vector<double> numbers(n);
        for (double &number : numbers)
          number = std::uniform_real_distribution<>(-1., 1.)(random);
        return numbers;
      }

      /// Finite everywhere, and with jumps only where both evaluators have the
      /// same bits. Each @ stands for a subexpression.
      std::string
      random_expression(const unsigned int depth)
      {
        static const std::vector<std::string> leaves = {
          "x", "y", "z", "t", "0.3", "2", "(x-t)", "(x*y)"};
        static const std::vector<std::string> forms = {
          "@+@",
          "@-@",
          "@*@",
          "(@+@)",
          "@/(2+(@)^2)",
          "(-@)",
          "sin(@)",
          "cos(@)",
          "exp(sin(@))",
          "log(2+abs(@))",
          "sqrt(1+(@)^2)",
          "tanh(@)",
          "atan(@)",
          "sin(@)^3",
          "(2+cos(@))^-2",
          "(2+sin(@))^cos(@)",
          "tan(cos(@))",
          "min(@, @)",
          "max(@, @, @)",
          "avg(@, @)",
          "(x<y ? @ : @)",
          "(x>=t && z<=0.3 ? @ : y>0 || x==z ? @ : @)",
          "(t!=0.3 ? @ : @)",
          "sign(z)*@",
          "rint(3*y)*@"};

        if (depth == 0)
          return leaves[random() % leaves.size()];
        std::string text;
        for (const char c : forms[random() % forms.size()])
          text += c == '@' ?
                    random_expression(random() % 4 == 0 ? 0 : depth - 1) :
                    std::string{c};
        return text;
      }

      std::mt19937 random{7};
    };
  } // namespace

  TEST_P(ExpressionEvaluation, AgreesWithMuparser)
  {
    constexpr std::size_t n = 20;

    std::array<double, 4> variables = {};
    mu::Parser            reference;
    for (unsigned int i = 0; i < 4; ++i)
      reference.DefineVar(std::string{"xyzt"[i]}, &variables[i]);

    for (unsigned int trial = 0; trial < 300; ++trial)
      {
        const std::string   text   = random_expression(trial % 5);
        const auto          points = random_numbers(3 * n);
        std::vector<double> values(n);
        variables[3] = random_numbers(1)[0];
        Expression(text, 3).values(n,
                                   points.data(),
                                   variables[3],
                                   values.data());

        reference.SetExpr(text);
        for (std::size_t i = 0; i < n; ++i)
          {
            std::copy_n(&points[3 * i], 3, variables.begin());
            ASSERT_NEAR(values[i],
                        reference.Eval(),
                        1e-13 * (1. + std::abs(values[i])))
              << text;
          }
      }
  }

  TEST_P(ExpressionEvaluation, GivesTheSameBitsHoweverItIsCalled)
  {
    for (const std::size_t n : {0, 1, 7, 8, 9, 255, 256, 257, 700})
      for (unsigned int trial = 0; trial < 10; ++trial)
        {
          const Expression expression(random_expression(trial % 5), 3);

          // Some lanes leave the range of the vectorized sine.
          std::vector<double> points = random_numbers(3 * n);
          for (std::size_t i = 0; i < points.size(); i += 13)
            points[i] *= 1e6;

          const Expression::AtPoints at_points(expression, n, points.data());
          for (const double time : {0.3, -0.7})
            {
              constexpr double    guard = 42.;
              std::vector<double> direct(n + 1, guard);
              std::vector<double> cached(n + 1, guard);
              expression.values(n, points.data(), time, direct.data());
              at_points.values(time, cached.data());
              ASSERT_EQ(direct, cached) << expression.text();
              ASSERT_EQ(direct[n], guard);
              for (std::size_t i = 0; i < n; ++i)
                ASSERT_EQ(direct[i], expression.value(&points[3 * i], time))
                  << expression.text();
            }
        }
  }

  TEST_P(ExpressionEvaluation, IsWithinFourUlpOfTheCLibraryAtEveryMagnitude)
  {
    constexpr double infinity = std::numeric_limits<double>::infinity();

    std::vector<double> arguments = {0.,
                                     infinity,
                                     -infinity,
                                     std::nan(""),
                                     706.,
                                     709.7,
                                     -708.,
                                     -745.,
                                     -1000.,
                                     39000.};
    for (int exponent = -1074; exponent < 1024; ++exponent)
      for (const double factor :
           random_numbers(std::abs(exponent) < 20 ? 200 : 2))
        arguments.push_back(std::ldexp(factor, exponent));
    for (int k = 1; k < 24000; k += 1 + k / 50)
      arguments.push_back(k * M_PI / 2);

    const std::vector<std::pair<std::string, double (*)(double)>> cases = {
      {"sin", std::sin},
      {"cos", std::cos},
      {"exp", std::exp},
      {"log", std::log},
      {"atan", std::atan},
      {"tanh", std::tanh},
      {"sqrt", std::sqrt},
      {"floor", std::floor},
      {"ceil", std::ceil}};
    for (const auto &[name, function] : cases)
      {
        const Expression expression(name + "(x)", 1);
        for (const double x : arguments)
          if (const double exact = function(x); std::isfinite(exact))
            {
              const double ulp =
                std::nextafter(std::abs(exact), infinity) - std::abs(exact);
              ASSERT_NEAR(expression.value(&x), exact, 4. * ulp)
                << name << " of " << x;
            }
          else
            ASSERT_THROW(expression.value(&x), InputError)
              << name << " of " << x;
      }
  }

  TEST_P(ExpressionEvaluation, CanBeSharedBetweenThreads)
  {
    constexpr std::size_t n = 3000;

    const auto                 points = random_numbers(n);
    const Expression::AtPoints at_points(Expression("x*x + x*t", 1),
                                         n,
                                         points.data());

    std::array<std::size_t, 3> n_wrong = {};
    std::vector<std::thread>   threads;
    threads.reserve(n_wrong.size());
    for (unsigned int time = 0; time < n_wrong.size(); ++time)
      threads.emplace_back([&, time]() {
        std::vector<double> values(n);
        for (unsigned int repetition = 0; repetition < 100; ++repetition)
          {
            at_points.values(time, values.data());
            for (std::size_t i = 0; i < n; ++i)
              n_wrong[time] +=
                std::abs(values[i] - points[i] * (points[i] + time)) > 1e-14 ?
                  1 :
                  0;
          }
      });
    for (std::thread &thread : threads)
      thread.join();
    EXPECT_EQ(n_wrong, (std::array<std::size_t, 3>{}));
  }

  INSTANTIATE_TEST_SUITE_P(
    InstructionSets,
    ExpressionEvaluation,
    testing::ValuesIn(hwy::SupportedAndGeneratedTargets()),
    [](const auto &info) { return hwy::TargetName(info.param); });
} // namespace cutwind::input_tests
