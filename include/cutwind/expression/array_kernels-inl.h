// Highway includes this file once for each instruction set, so it has no guard.

#include <cutwind/expression/array_kernels.h>

#include <hwy/highway.h>

#include <hwy/contrib/math/math-inl.h>

#include <cmath>
#include <limits>

HWY_BEFORE_NAMESPACE();
namespace cutwind::expression::HWY_NAMESPACE
{
  namespace hn = hwy::HWY_NAMESPACE;

  using Tag    = hn::CappedTag<double, max_lanes>;
  using Vector = hn::Vec<Tag>;

  /// The arrays of one instruction.
  class Operands
  {
  public:
    HWY_INLINE
    Operands(const Instruction &instruction,
             const Memory      &memory,
             const std::size_t  n)
      : operation(instruction.operation)
      , n(n)
      , result(memory[instruction.result])
    {
      for (unsigned int k = 0; k < 3; ++k)
        {
          const Place place = instruction.arguments[k];
          arguments[k]      = memory[place];
          index_masks[k] = place.area == Place::uniform ? 0 : ~std::size_t(0);
        }
    }

    /// result = function(a, b, c). Loads that it does not use are compiled
    /// away.
    template <typename Function>
    HWY_INLINE void
    map(const Function &function) const
    {
      const Tag d;
      for (std::size_t i = 0; i < n; i += hn::Lanes(d))
        hn::StoreU(function(load(0, i), load(1, i), load(2, i)), d, result + i);
    }

    /// For a function that holds in [lowest, highest]. The C library takes
    /// the other arguments one by one, so that no lane affects another.
    template <typename Function>
    HWY_INLINE void
    map_within(const double    lowest,
               const double    highest,
               const Function &function) const
    {
      const Tag d;
      for (std::size_t i = 0; i < n; i += hn::Lanes(d))
        {
          const Vector a         = load(0, i);
          const auto   is_within = hn::And(hn::Ge(a, hn::Set(d, lowest)),
                                         hn::Le(a, hn::Set(d, highest)));
          hn::StoreU(function(hn::IfThenElse(is_within, a, hn::Set(d, 1.))),
                     d,
                     result + i);
          if (HWY_UNLIKELY(!hn::AllTrue(d, is_within)))
            for (std::size_t j = i; j < i + hn::Lanes(d); ++j)
              if (!(entry(0, j) >= lowest && entry(0, j) <= highest))
                result[j] = apply(operation, entry(0, j), 0., 0.);
        }
    }

    HWY_INLINE void
    map_one_by_one(const std::size_t n_points) const
    {
      for (std::size_t i = 0; i < n_points; ++i)
        result[i] = apply(operation, entry(0, i), entry(1, i), entry(2, i));
      for (std::size_t i = n_points; i < n; ++i)
        result[i] = result[0];
    }

  private:
    HWY_INLINE Vector
    load(const unsigned int k, const std::size_t i) const
    {
      return hn::LoadU(Tag(), arguments[k] + (i & index_masks[k]));
    }

    HWY_INLINE double
    entry(const unsigned int k, const std::size_t i) const
    {
      return arguments[k][i & index_masks[k]];
    }

    Operation                     operation;
    std::size_t                   n;
    double                       *result;
    std::array<const double *, 3> arguments;
    std::array<std::size_t, 3>    index_masks;
  };

  HWY_INLINE Vector
  truth(const hn::Mask<Tag> holds)
  {
    return hn::IfThenElseZero(holds, hn::Set(Tag(), 1.));
  }

  /// The truth, or whichever of the arguments is not a number.
  HWY_INLINE Vector
  if_defined(const Vector a, const Vector b, const hn::Mask<Tag> holds)
  {
    return hn::IfThenElse(hn::IsNaN(a),
                          a,
                          hn::IfThenElse(hn::IsNaN(b), b, truth(holds)));
  }

  HWY_INLINE hn::Mask<Tag>
             is_false(const Vector a)
  {
    return hn::Eq(a, hn::Zero(Tag()));
  }

  HWY_INLINE void
  execute(const Instruction &instruction,
          const Memory      &memory,
          const std::size_t  n)
  {
    using V = Vector;

    constexpr double largest         = std::numeric_limits<double>::max();
    constexpr double smallest_normal = std::numeric_limits<double>::min();

    // The ranges are those that Highway states for its functions.
    constexpr double largest_angle    = 39000.;
    constexpr double largest_exponent = 706.;

    const Operands operands(instruction, memory, padded(n));
    switch (instruction.operation)
      {
        case Operation::negate:
          return operands.map([](V a, V, V) HWY_ATTR { return hn::Neg(a); });
        case Operation::abs:
          return operands.map([](V a, V, V) HWY_ATTR { return hn::Abs(a); });
        case Operation::floor:
          return operands.map([](V a, V, V) HWY_ATTR { return hn::Floor(a); });
        case Operation::ceil:
          return operands.map([](V a, V, V) HWY_ATTR { return hn::Ceil(a); });
        case Operation::sqrt:
          return operands.map([](V a, V, V) HWY_ATTR { return hn::Sqrt(a); });
        case Operation::exp:
          return operands.map_within(-largest,
                                     largest_exponent,
                                     [](V a)
                                       HWY_ATTR { return hn::Exp(Tag(), a); });
        case Operation::log:
          return operands.map_within(smallest_normal,
                                     largest,
                                     [](V a)
                                       HWY_ATTR { return hn::Log(Tag(), a); });
        case Operation::sin:
          return operands.map_within(-largest_angle,
                                     largest_angle,
                                     [](V a)
                                       HWY_ATTR { return hn::Sin(Tag(), a); });
        case Operation::cos:
          return operands.map_within(-largest_angle,
                                     largest_angle,
                                     [](V a)
                                       HWY_ATTR { return hn::Cos(Tag(), a); });
        case Operation::atan:
          return operands.map_within(-largest, largest, [](V a) HWY_ATTR {
            return hn::Atan(Tag(), a);
          });
        case Operation::tanh:
          return operands.map_within(-largest, largest, [](V a) HWY_ATTR {
            return hn::Tanh(Tag(), a);
          });
        case Operation::add:
          return operands.map([](V a, V b, V)
                                HWY_ATTR { return hn::Add(a, b); });
        case Operation::subtract:
          return operands.map([](V a, V b, V)
                                HWY_ATTR { return hn::Sub(a, b); });
        case Operation::multiply:
          return operands.map([](V a, V b, V)
                                HWY_ATTR { return hn::Mul(a, b); });
        case Operation::divide:
          return operands.map([](V a, V b, V)
                                HWY_ATTR { return hn::Div(a, b); });
        case Operation::min:
          return operands.map([](V a, V b, V) HWY_ATTR {
            return hn::IfThenElse(hn::Or(hn::Lt(b, a), hn::IsNaN(b)), b, a);
          });
        case Operation::max:
          return operands.map([](V a, V b, V) HWY_ATTR {
            return hn::IfThenElse(hn::Or(hn::Lt(a, b), hn::IsNaN(b)), b, a);
          });
        case Operation::less:
          return operands.map([](V a, V b, V) HWY_ATTR {
            return if_defined(a, b, hn::Lt(a, b));
          });
        case Operation::less_equal:
          return operands.map([](V a, V b, V) HWY_ATTR {
            return if_defined(a, b, hn::Le(a, b));
          });
        case Operation::logical_and:
          return operands.map([](V a, V b, V) HWY_ATTR {
            const auto fails = hn::Or(is_false(a), is_false(b));
            return hn::IfThenZeroElse(fails, if_defined(a, b, hn::Not(fails)));
          });
        case Operation::logical_or:
          return operands.map([](V a, V b, V) HWY_ATTR {
            const auto holds = hn::Or(hn::Gt(hn::Abs(a), hn::Zero(Tag())),
                                      hn::Gt(hn::Abs(b), hn::Zero(Tag())));
            return hn::IfThenElse(holds, truth(holds), if_defined(a, b, holds));
          });
        case Operation::select:
          return operands.map([](V a, V b, V c) HWY_ATTR {
            return hn::IfThenElse(hn::IsNaN(a),
                                  a,
                                  hn::IfThenElse(is_false(a), c, b));
          });
        default:
          return operands.map_one_by_one(n);
      }
  }

  inline void
  run_vectorized(const std::vector<Instruction> &instructions,
                 const Memory                   &memory,
                 const std::size_t               n)
  {
    for (const Instruction &instruction : instructions)
      execute(instruction, memory, n);
  }

  inline bool
  copy_finite_vectorized(const double     *source,
                         const std::size_t n,
                         double           *destination)
  {
    const Tag   d;
    bool        all_are_finite = true;
    std::size_t i              = 0;
    for (; i + hn::Lanes(d) <= n; i += hn::Lanes(d))
      {
        const Vector values = hn::LoadU(d, source + i);
        hn::StoreU(values, d, destination + i);
        all_are_finite &= hn::AllTrue(d, hn::IsFinite(values));
      }
    for (; i < n; ++i)
      {
        destination[i] = source[i];
        all_are_finite &= std::isfinite(source[i]);
      }
    return all_are_finite;
  }
} // namespace cutwind::expression::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
