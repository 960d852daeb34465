#include <cutwind/shapes/surface/repairs.h>

#include <algorithm>

namespace cutwind
{
  // Ear clipping. An ear is a convex corner whose triangle holds no other
  // vertex, and only one that is not convex can be the first to lie there.
  std::vector<std::array<unsigned int, 3>>
  fill_loop(const std::vector<Point<3>> &vertices,
            std::vector<unsigned int>    loop)
  {
    using Triangle    = std::array<unsigned int, 3>;
    const auto corner = [&](const std::size_t i) -> Triangle {
      const std::size_t n = loop.size();
      return {{loop[(i + n - 1) % n], loop[i], loop[(i + 1) % n]}};
    };
    const auto span = [&](const Triangle &t) {
      return cross_product_3d(vertices[t[1]] - vertices[t[0]],
                              vertices[t[2]] - vertices[t[0]]);
    };

    Tensor<1, 3> normal;
    for (std::size_t i = 2; i < loop.size(); ++i)
      normal += span({{loop[0], loop[i - 1], loop[i]}});
    const double round_off = 1e-13 * normal.norm_square();

    std::vector<unsigned int> concave;
    for (std::size_t i = 0; i < loop.size(); ++i)
      if (span(corner(i)) * normal <= round_off)
        concave.push_back(loop[i]);

    const auto is_ear = [&](const Triangle &t) {
      const auto lies_within = [&](const unsigned int vertex) {
        for (unsigned int i = 0; i < 3; ++i)
          if (vertex == t[i] ||
              span({{t[i], t[(i + 1) % 3], vertex}}) * normal < -round_off)
            return false;
        return true;
      };
      return span(t) * normal > round_off &&
             std::none_of(concave.begin(), concave.end(), lies_within);
    };

    // Going on past each ear keeps the triangles short. A loop that has no ear
    // is a crack or crosses itself, and any corner serves from then on.
    std::vector<Triangle> triangles;
    for (std::size_t i = 0, n_misses = 0; loop.size() > 2;
         i = (i + 1) % loop.size())
      if (const bool is_stuck = n_misses >= loop.size();
          is_stuck || is_ear(corner(i)))
        {
          triangles.push_back(corner(i));
          concave.erase(std::remove(concave.begin(), concave.end(), loop[i]),
                        concave.end());
          loop.erase(loop.begin() + static_cast<std::ptrdiff_t>(i));
          n_misses = is_stuck ? n_misses : 0;
        }
      else
        ++n_misses;
    return triangles;
  }
} // namespace cutwind
