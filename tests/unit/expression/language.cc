#include <cutwind/expression/expression.h>
#include <cutwind/expression/expression_text.h>

#include <array>
#include <cmath>

#include "refusal.h"

namespace cutwind::input_tests
{
  namespace
  {
    double
    at(const std::string &text, const double x, const double y = 0.25)
    {
      const std::array<double, 2> point = {{x, y}};
      return Expression(text, 2, {{"a", 3.}}).value(point.data(), 2.);
    }
  } // namespace

  TEST(ExpressionLanguage, MeansWhatItShows)
  {
    const std::vector<std::pair<std::string, double>> cases = {
      {"pi", M_PI},
      {"_pi", M_PI},
      {"a*x + y*t", 2.},
      {"-x^2", -0.25},
      {"2^3^2", 512.},
      {"x^-2", 4.},
      {"1/x/y", 8.},
      {"x - -y", 0.75},
      {"x**2", 0.25},
      {"1d-3 + 1D+1", 10.001},
      {".5 + 5.", 5.5},
      {"−x × π", -M_PI / 2},
      {"x\u00A0≤\t1", 1.},
      {"sqrt (y)", 0.5},
      {"erf(x)", 0.5204998778130465},
      {"erfc(x)", 0.4795001221869535},
      {"atan2(x, -x)", 0.75 * M_PI},
      {"log(exp(1))", 1.},
      {"log10(2000*x) + log2(x)", 2.},
      {"cot(pi/4) + sec(0) + csc(pi/2)", 3.},
      {"pow(y, x)", 0.5},
      {"mod(-y, 1)", 0.75},
      {"fmod(-y, 1)", -0.25},
      {"floor(-x) + 10*ceil(x)", 9.},
      {"int(-x) + 10*rint(-x) + 100*round(x)", 99.},
      {"sign(-x) + abs(-y)", -0.75},
      {"hypot(6*x, 4) + cbrt(16*x)", 7.},
      {"min(x, y, 1) + max(x,0)", 0.75},
      {"sum(x, y, y) + avg(x, 1, 3)", 2.5},
      {"x > 0 & y > 1 | x == 0.5", 1.},
      {"0.5 && 0.5", 1.},
      {"x > 1 ? 1 : y > 1 ? 2 : 3", 3.},
      {"if(x>0,1,0)", 1.}};
    for (const auto &[text, value] : cases)
      EXPECT_DOUBLE_EQ(at(text, 0.5), value) << text;
  }

  TEST(ExpressionLanguage, KeepsTheDigitsOfAScaledDifference)
  {
    const double x = 0.37 + 1e-15;
    EXPECT_EQ(at("1e12*(x-0.37)", x), 1e12 * (x - 0.37));
  }

  TEST(ExpressionLanguage, IgnoresTheBranchThatIsNotTaken)
  {
    for (const char *text :
         {"if(x>0, 1/x, 0)", "x>0 ? 1/x : 0", "if(x<=0, 0, exp(-log(x)))"})
      {
        EXPECT_EQ(at(text, 0.), 0.) << text;
        EXPECT_EQ(at(text, -1.), 0.) << text;
        EXPECT_DOUBLE_EQ(at(text, 4.), 0.25) << text;
      }
  }

  TEST(ExpressionLanguage, NamesTheParameterAndThePointOfAValueThatIsNotFinite)
  {
    std::vector<double> points(2000, 0.75);
    std::vector<double> values(1000);
    points[1400] = 0.125;
    for (const char *text : {"sqrt(x-0.5)",
                             "max(0, log(x-0.5))",
                             "min(1, sqrt(x-0.5))",
                             "t/(x-0.125)"})
      {
        const Expression expression(text, 2, {}, "a.prm:3: Level set");
        const std::vector<std::string> parts = {"a.prm:3: Level set",
                                                "not finite",
                                                "x = 0.125, y = 0.75"};
        expect_refusal(
          [&]() { expression.values(1000, points.data(), 1., values.data()); },
          parts);
        expect_refusal(
          [&]() {
            Expression::AtPoints(expression, 1000, points.data())
              .values(1., values.data());
          },
          parts);
      }
    expect_refusal([]() { at("1/(t-2)", 0.); }, {"t = 2"});
  }

  TEST(ExpressionLanguage, RefusesFaultsBeforeAnyEvaluation)
  {
    const std::vector<std::pair<std::string, std::string>> cases = {
      {"1,5", "decimal comma"},
      {"x*(1,5+y)", "decimal comma"},
      {"sin(1,5*x)", "decimal comma"},
      {"if(x>0,5,1,0)", "decimal comma"},
      {"x, y", "comma"},
      {"z", "no coordinate z"},
      {"X", "Did you mean \"x\""},
      {"sqr(x)", "Did you mean \"sqrt\""},
      {"rand()", "unknown function"},
      {"e^x", "exp(1)"},
      {"2x", "operator is missing"},
      {"2π", "operator is missing"},
      {"1 000", "operator is missing"},
      {"a(x)", "operator is missing"},
      {"sin x", "parentheses"},
      {"x²", "U+00B2"},
      {"x = 1", "=="},
      {"0 < x < 1", "chained"},
      {"(x", "never closed"},
      {"x)", "no \"(\""},
      {"x +", "ends too early"},
      {"x * / y", "syntax error"},
      {"x ? 1", "conditional"},
      {"max(x ? y, x : y)", "syntax error"},
      {"atan2(x)", "takes 2 arguments"},
      {"1e999", "range"},
      {" ", "missing"},
      {std::string(limits::expression_length + 1, '1'), "limit"}};
    for (const auto &entry : cases)
      expect_refusal(
        [&]() {
          Expression(entry.first, 2, {{"a", 1.}}, "Name");
        },
        {"Name: ", entry.second});
  }

  TEST(ExpressionLanguage, TakesTheLongestAndDeepestExpression)
  {
    const std::size_t n = limits::expression_length / 2 - 1;
    EXPECT_EQ(at(std::string(n, '(') + "x" + std::string(n, ')'), 0.5), 0.5);

    std::string sum = "x";
    for (std::size_t i = 0; i < n; ++i)
      sum += "+y";
    EXPECT_EQ(at(sum, 0.5), 0.5 + 0.25 * n);
  }

  TEST(ExpressionLanguage, KnowsTheDegreeOfAPolynomial)
  {
    const std::vector<std::pair<std::string, std::optional<unsigned int>>>
      cases = {{"cos(gamma)", 0},
               {"sin(t)", 0},
               {"cos(gamma)*(2 - (-sin(gamma)*(x-0.2) + cos(gamma)*y))/2", 1},
               {"x*exp(t)/sqrt(2)", 1},
               {"(x-1)^2 + y", 2},
               {"pow(x*y, 1+2)", 6},
               {"x^20", 20},
               {"if(gamma > 0, x, sin(x))", 1},
               {"1/x", std::nullopt},
               {"x^-20", std::nullopt},
               {"x^1.5", std::nullopt},
               {"x^t", std::nullopt},
               {"2^x", std::nullopt},
               {"abs(x)", std::nullopt},
               {"x > 0 ? 1 : 2", std::nullopt}};
    for (const auto &[text, degree] : cases)
      EXPECT_EQ(Expression(text, 2, {{"gamma", 0.5}}).polynomial_degree(),
                degree)
        << text;
  }

  TEST(ExpressionLanguage, KnowsWhetherTimeMatters)
  {
    EXPECT_TRUE(Expression("x - t", 1).depends_on_time());
    EXPECT_FALSE(Expression("tan(x)", 1).depends_on_time());
    EXPECT_FALSE(Expression("if(0, t, x)", 1).depends_on_time());
  }
} // namespace cutwind::input_tests
