#ifndef CUTWIND_LAWS_NODE_BUILDER_H
#define CUTWIND_LAWS_NODE_BUILDER_H

#include <cutwind/laws/element_rules.h>
#include <cutwind/laws/law_mesh.h>
#include <cutwind/laws/wave_levels.h>
#include <map>

namespace cutwind
{
  /// Builds the band of a LawMesh.
  template <int dim>
  class NodeBuilder
  {
  public:
    /// Lists the groups of the owned elements in @p band, their nodes, and the
    /// nodes beside those.
    NodeBuilder(const WaveLevels<dim>        &levels,
                const ProblemParameters      &problem,
                const std::vector<ElementId> &band);

    /// All elements that the nodes read.
    std::vector<ElementId>
    elements() const;

    /// Fills in the band of a mesh that has its layout.
    void
    build(LawMesh &mesh) const;

  private:
    using Life = typename WaveLevels<dim>::Life;

    /// Tells the nodes apart on one rank.
    using Key = std::pair<const Patch<dim> *, ElementId>;

    struct Source
    {
      Life life;

      /// Any one of its members.
      ElementId element;
    };

    /// One face of a member, for as long as one node lies across it or none
    /// does.
    struct Segment
    {
      ElementId                    element;
      const Face<dim>             *face;
      const FaceRule<dim>         *rule;
      double                       duration;
      std::optional<std::uint32_t> other;

      /// Its first point among those of all nodes.
      std::uint32_t begin = 0;
    };

    static Key
    key(const Patch<dim> *patch, const ElementId element)
    {
      return {patch, patch == nullptr ? element : 0};
    }

    static std::vector<ElementId>
    members_of(const Patch<dim> *patch, ElementId element);

    void
    add_nodes_of(ElementId element);

    std::vector<Segment>
    segments_of(std::uint32_t node) const;

    std::vector<LawMesh::Member>
    describe_members(const Patch<dim> *patch,
                     ElementId         element,
                     LawMesh          &mesh) const;

    /// The values of a node's basis on one member, or their derivatives along
    /// an axis.
    Matrix
    shape_values(const Source                  &source,
                 ElementId                      element,
                 const std::vector<Point<dim>> &points,
                 std::optional<unsigned int>    axis = {}) const;

    void
    make_tables(std::uint32_t               node,
                const std::vector<Segment> &segments,
                LawMesh                    &mesh) const;

    void
    link_faces(std::uint32_t                            node,
               const std::vector<std::vector<Segment>> &segments,
               LawMesh                                 &mesh) const;

    void
    add_boundary(const Segment &segment,
                 LawMesh::Node &node,
                 LawMesh       &mesh) const;

    const WaveLevels<dim>        &levels;
    const Space<dim>             &space;
    const Geometry<dim>          &geometry;
    const ProblemParameters      &problem;
    const std::vector<ElementId> &band;
    const ElementRules<dim>       rules;

    std::vector<Source>          sources;
    std::map<Key, std::uint32_t> numbers;

    /// An element of each group, and the end of its nodes.
    std::vector<std::pair<ElementId, std::uint32_t>> groups;
    std::uint32_t                                    n_active = 0;
  };
} // namespace cutwind

#endif
