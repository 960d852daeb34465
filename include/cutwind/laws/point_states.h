#ifndef CUTWIND_LAWS_POINT_STATES_H
#define CUTWIND_LAWS_POINT_STATES_H

#include <cutwind/laws/law_mesh.h>
#include <functional>

namespace cutwind
{
  /// Evaluates a solution at the points of a LawMesh, for the stages and the
  /// filters. What it returns lies in the calling thread's scratch arrays, and
  /// holds until that thread's next such call.
  class PointStates
  {
  public:
    explicit PointStates(const LawMesh &mesh);

    /// Blocks of states within a pack or a node, on its faces, and across
    /// those.
    struct Blocks
    {
      const double *inner;
      const double *faces;
      double       *across;
    };

    /// Calls @p work for each pack that has lanes in the bulk, on all threads.
    void
    for_each_pack(const std::function<void(std::uint32_t)> &work) const;

    /// The same for each group. The share is its number among some that do not
    /// depend on the threads.
    void
    for_each_group(const std::function<void(std::size_t share,
                                            std::size_t group)> &work) const;

    std::size_t
    n_shares() const
    {
      return (mesh.groups.size() + groups_per_share - 1) / groups_per_share;
    }

    Blocks
    of_pack(const Vector &solution, std::uint32_t pack) const;

    /// Fits the polynomials of all nodes, and evaluates them on their faces.
    /// The solution needs its ghosts.
    void
    fit_nodes(const Vector &solution);

    /// It follows fit_nodes(). Across a wall lies the mirrored state, and
    /// across the open boundary the inner one.
    Blocks
    of_node(std::uint32_t node) const;

    /// Writes one block of states: the means of a pack, or that of a group at
    /// one of its points.
    void
    means_of_pack(const Vector &solution,
                  std::uint32_t pack,
                  double       *block) const;
    void
    mean_of_group(const Vector &solution,
                  std::size_t   group,
                  double       *point) const;

    const LawMesh &mesh;
    const Layout  &layout;

  private:
    static constexpr std::size_t groups_per_share = 32;

    /// Evaluates a node's polynomial by a table of @p n_blocks. Those follow @p
    /// first_block of its own.
    void
    evaluate(std::uint32_t node,
             const double *table,
             std::size_t   first_block,
             std::size_t   n_blocks,
             double       *states) const;

    /// [node][component][mode], and the states on the faces of all nodes.
    std::vector<double> polynomials;
    AlignedNumbers      traces;
  };
} // namespace cutwind

#endif
