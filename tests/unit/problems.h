#ifndef CUTWIND_TESTS_PROBLEMS_H
#define CUTWIND_TESTS_PROBLEMS_H

#include "support.h"

/// The problems that several tests share.
namespace cutwind::testing
{
  inline Settings
  degree(const unsigned int k)
  {
    return {{"Discretization/Degree", text(k)}};
  }

  inline Settings
  cells(const unsigned int n)
  {
    return {{"Mesh/Cells", text(n)}};
  }

  inline Settings
  method(const std::string &name)
  {
    return {{"Stabilization/Method", name}};
  }

  inline Settings
  limiter(const std::string &name)
  {
    return {{"Discretization/Limiter", name}};
  }

  inline Settings
  exact(const std::string &solution)
  {
    return {{"Problem/Exact solution", solution}};
  }

  inline Settings
  end_time(const double time)
  {
    return {{"Time stepping/End time", text(time)}};
  }

  /// The paper's Test 4. The speed may depend on the distance YHAT to the ramp.
  inline Settings
  ramp(const double angle,
       std::string  speed = "(1-YHAT/2)",
       const double x0    = 0.2001)
  {
    const std::string distance = "(y*cos(g)-(x-x0)*sin(g))";
    if (const std::size_t place = speed.find("YHAT");
        place != std::string::npos)
      speed.replace(place, 4, distance);
    return {
      {"Constants", text("g=", angle, "*pi/180, x0=", x0)},
      {"Geometry/Level set", "-" + distance},
      {"Problem/Velocity", text(speed, "*cos(g); ", speed, "*sin(g)")},
      {"Problem/Exact solution",
       text("sin(sqrt(2)*pi/(1-x0)*((x-x0)*cos(g)+y*sin(g)-", speed, "*t))")},
      {"Time stepping/End time", "0.5"}};
  }

  /// A smooth field that turns once in unit time between two circles.
  inline Settings
  annulus()
  {
    return {{"Mesh/Lower corner", "-1"},
            {"Geometry/Level set", "(x^2+y^2-0.33^2)*(x^2+y^2-0.93^2)"},
            {"Geometry/Level set degree", "4"},
            {"Problem/Velocity", "-2*pi*y; 2*pi*x"},
            {"Problem/Exact solution",
             "sin(3*(x*cos(2*pi*t)+y*sin(2*pi*t))+0.3)"},
            {"Time stepping/End time", "0.25"}};
  }

  /// A smooth wave along a pipe that is tilted against all axes.
  inline Settings
  tilted_pipe()
  {
    return {{"Dimension", "3"},
            {"Geometry/Level set", "(y-0.36-0.3*x)^2+(z-0.41-0.2*x)^2-0.31^2"},
            {"Geometry/Level set degree", "2"},
            {"Problem/Velocity", "1; 0.3; 0.2"},
            {"Problem/Exact solution", "sin(4*(x+0.5*y-0.4*z-1.07*t))"},
            {"Time stepping/End time", "0.3"}};
  }

  /// The paper's periodic 1D mesh with h = 1/20, split within @p interval.
  inline Settings
  split_line(const std::string &interval,
             const std::string &fraction,
             const double       lambda)
  {
    return {{"Dimension", "1"},
            {"Mesh/Cells", "20"},
            {"Mesh/Periodic", "x"},
            {"Mesh/Split interval", interval},
            {"Mesh/Split fraction", fraction},
            {"Problem/Velocity", "1"},
            {"Problem/Initial condition", "if(x>=0.1 && x<=0.5, 1, 0)"},
            {"Stabilization/Method", "dod-trajectory"},
            {"Stabilization/Threshold", "0.5"},
            {"Time stepping/Time step", text(lambda, "*h")},
            {"Time stepping/End time", "1"}};
  }

  enum class Shape
  {
    /// Several discs or balls, which the flow crosses.
    balls,
    /// One, which the flow circles.
    circled_ball,
    /// A channel thinner than a cell, along the flow.
    channel,
    /// The same, crossed by the flow.
    crossed_channel,
    /// A plane along the flow that cuts a tiny corner off a cell.
    corner
  };

  /// A random geometry in the unit box with @p n cells, and no inflow.
  inline Settings
  random_problem(const Shape        shape,
                 const unsigned int dim,
                 const unsigned int n,
                 Random            &random)
  {
    const std::string axes        = "xyz";
    const auto        unit_vector = [&]() {
      std::vector<double> v(dim);
      double              square = 0.;
      for (double &component : v)
        {
          component = random(-1., 1.);
          square += component * component;
        }
      for (double &component : v)
        component /= std::sqrt(square);
      return v;
    };
    const auto squared_distance = [&](const std::vector<double> &center) {
      std::string sum = "(0";
      for (unsigned int d = 0; d < dim; ++d)
        sum += text("+(", axes[d], "-", center[d], ")^2");
      return sum + ")";
    };
    const auto random_point = [&](const double min, const double max) {
      std::vector<double> point(dim);
      for (double &x : point)
        x = random(min, max);
      return point;
    };

    const std::vector<double> normal = unit_vector();
    std::vector<double>       flow   = unit_vector();
    if (shape == Shape::channel || shape == Shape::corner)
      {
        double along_normal = 0.;
        for (unsigned int d = 0; d < dim; ++d)
          along_normal += flow[d] * normal[d];
        for (unsigned int d = 0; d < dim; ++d)
          flow[d] -= along_normal * normal[d];
      }

    std::vector<double> point = random_point(0.3, 0.7);
    if (shape == Shape::corner)
      for (double &x : point)
        x = std::round(x * n) / n;

    std::string height = "(0";
    std::string velocity;
    for (unsigned int d = 0; d < dim; ++d)
      {
        height += text("+(", normal[d], ")*(", axes[d], "-", point[d], ")");
        velocity += text(d == 0 ? "" : "; ", flow[d]);
      }
    height += ")";

    std::string  level_set;
    unsigned int level_set_degree = 2;
    if (shape == Shape::balls)
      {
        // The distance to the nearest ball has kinks, which degree 1 bears.
        level_set = "max(-1";
        for (unsigned int ball = 0; ball < 3; ++ball)
          {
            const double radius = random(0.12, 0.25);
            level_set += text(", ",
                              radius,
                              "-sqrt",
                              squared_distance(random_point(0.1, 0.9)));
          }
        level_set += ")";
        level_set_degree = 1;
      }
    else if (shape == Shape::circled_ball)
      {
        const double radius = random(0.15, 0.4);
        level_set           = text(random() < 0.5 ? "" : "-",
                         "(",
                         squared_distance(point),
                         "-",
                         radius,
                         "^2)");
        velocity = text(point[1], "-y; x-", point[0], dim == 3 ? "; 0" : "");
      }
    else if (shape == Shape::corner)
      {
        level_set        = text(height, "-", random.scale(1e-7, 1e-1) / n);
        level_set_degree = 1;
      }
    else
      level_set = text(height, "^2-", random(0.03, 0.4) / n, "^2");

    return {{"Dimension", text(dim)},
            {"Mesh/Cells", text(n)},
            {"Geometry/Level set", level_set},
            {"Geometry/Level set degree", text(level_set_degree)},
            {"Problem/Velocity", velocity},
            {"Problem/Initial condition", "0"},
            {"Time stepping/End time", "1"}};
  }
} // namespace cutwind::testing

#endif
