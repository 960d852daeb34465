#include <cutwind/input/sections.h>

#include <set>

namespace cutwind::input
{
  namespace
  {
    using Part  = Parameters::BoundaryPart;
    using Parts = std::vector<Part>;

    std::string
    side_name(const unsigned int side)
    {
      return concatenate("xyz"[side / 2], side % 2 == 0 ? "-min" : "-max");
    }

    /// The rest of an item that starts with @p word.
    std::optional<Setting>
    after_word(const std::string &word, const Setting &item)
    {
      const std::size_t n = word.size();
      if (item.text.size() <= n || canonical(item.text.substr(0, n)) != word ||
          (item.text[n] != ' ' && item.text[n] != '('))
        return std::nullopt;
      return item.with(trimmed(item.text.substr(n)));
    }

    Coordinates
    read_point(const Setting &list, Reading &reading)
    {
      const auto items = real_items(list, reading);
      if (items.size() != 3)
        list.refuse("\"near\" needs three coordinates, not " +
                    quote(list.text) + ".");
      Coordinates point;
      for (unsigned int d = 0; d < 3; ++d)
        point[d] = reading.item(number(), items[d]);
      return point;
    }

    Part
    read_part(const Setting &item, Reading &reading)
    {
      const Parameters &p = reading.parameters;
      Part              part{Part::Kind::side, item.text, item.name()};

      std::vector<std::string> sides;
      for (; part.side < 2 * p.dimension; ++part.side)
        if (item.is(sides.emplace_back(side_name(part.side))))
          {
            if (p.mesh.periodic[part.side / 2])
              item.refuse(sides.back() + " is no boundary with " +
                          reading.mention("Mesh/Periodic") + ".");
            part.text = sides.back();
            return part;
          }
      part.side = 0;

      if (const auto condition = after_word("where", item))
        {
          part.kind      = Part::Kind::where;
          part.condition = reading.item(steady_field(), *condition);
          return part;
        }
      if (p.geometry.file.empty() ||
          p.geometry.file_kind != Parameters::FileKind::surface)
        item.refuse(
          quote(item.text) +
          " is no part of the boundary. Without an STL file there are " +
          join(sides, ", ") +
          " and \"where EXPRESSION\", with semicolons between them.");

      const auto point = after_word("near", item);
      part.kind        = point ? Part::Kind::near : Part::Kind::solid;
      if (point)
        part.point = read_point(*point, reading);
      return part;
    }

    Type<Parts>
    parts()
    {
      const auto read = [](const Setting &list, Reading &reading) {
        Parts result;
        if (!list.is("none"))
          for (const Setting &item : list.items(";"))
            result.push_back(read_part(item, reading));
        return result;
      };
      return {{}, read, [](const Parts &list, unsigned int) {
                std::vector<std::string> texts;
                for (const Part &part : list)
                  texts.push_back(part.text);
                return join(texts, "; ");
              }};
    }

    /// A computed flow goes along x. In a periodic box it goes round the
    /// period, unless the user names the @p other end.
    std::function<Parts(Reading &)>
    default_end(const unsigned int side,
                const std::string &path,
                const std::string &other)
    {
      return [=](Reading &reading) -> Parts {
        const Parameters &p        = reading.read("Flow/Model");
        const Setting    &opposite = reading.settings[other];
        const bool is_named = !opposite.text.empty() && !opposite.is("auto") &&
                              !opposite.is("none");
        if (p.flow.model == Parameters::FlowModel::given ||
            p.mesh.periodic[0] ||
            (!is_named && (p.mesh.periodic[1] || p.mesh.periodic[2])))
          return {};
        return {
          read_part(reading.settings[path].with(side_name(side)), reading)};
      };
    }

    void
    check_ends(const Setting &outlets, const Reading &reading)
    {
      const Parameters &p = reading.parameters;

      std::set<std::string> texts;
      for (const Parts *list : {&p.boundaries.inlets, &p.boundaries.outlets})
        for (const Part &part : *list)
          if (!texts.insert(part.text).second)
            outlets.refuse(quote(part.text) +
                           " comes twice among the inlets and the outlets. "
                           "Unless they are set, these are x-min and x-max.");

      const bool is_periodic = p.mesh.periodic != std::array<bool, 3>{};
      if (p.flow.model == Parameters::FlowModel::given ||
          (is_periodic && texts.empty()))
        return;
      if (p.boundaries.inlets.empty() || p.boundaries.outlets.empty())
        (p.boundaries.inlets.empty() ? reading.settings["Boundaries/Inlets"] :
                                       outlets)
          .refuse("a computed flow needs an inlet and an outlet, or neither "
                  "and a periodic direction.");
    }

    void
    check_symmetry(const Setting &setting, const Reading &reading)
    {
      const Parameters::Boundaries &boundaries = reading.parameters.boundaries;
      for (const Part &plane : boundaries.symmetry)
        {
          if (plane.kind != Part::Kind::side)
            setting.refuse(quote(plane.text) +
                           " is no side of the box, such as y-min.");
          for (const Parts *list : {&boundaries.inlets, &boundaries.outlets})
            for (const Part &end : *list)
              if (end.text == plane.text)
                setting.refuse(plane.text +
                               " is an inlet or an outlet already.");
        }
    }

    void
    check_fixed_value(const Setting &setting, Reading &reading)
    {
      if (!reading.parameters.boundaries.fixed_value.empty() &&
          reading.parameters.problem.diffusivity == 0.)
        reading.warnings.push_back(
          setting.name() + " has no effect without Problem/Diffusivity.");
    }

    void
    check_model(const Setting &model, const Reading &reading)
    {
      if (!model.is("given") && reading.parameters.dimension == 1)
        model.refuse(model.text + " is for 2D and 3D, but " +
                     reading.mention("Dimension") + ".");
    }
  } // namespace

  void
  declare_boundaries(Declarations &prm)
  {
    Parameters::Boundaries &boundaries = prm.parameters.boundaries;
    const std::string       inlets     = "Boundaries/Inlets";
    const std::string       outlets    = "Boundaries/Outlets";

    prm.section = "Boundaries";
    prm
      .add("Inlets",
           boundaries.inlets,
           parts(),
           "Parts of the boundary, with semicolons between them. Each is a "
           "side of the box such as y-max, the name of a solid in the STL "
           "file, \"near X, Y, Z\" for the hole or flat face of the surface "
           "that is closest to that point, or \"where EXPRESSION\" for all of "
           "the boundary on which that is true. \"auto\" is x-min for a "
           "computed flow that is not periodic, and otherwise none.")
      .automatic("auto", default_end(0, inlets, outlets));
    prm
      .add("Outlets",
           boundaries.outlets,
           parts(),
           "Likewise, with x-max for \"auto\". With a given flow, inlets and "
           "outlets only name the curves, and open that much of a wall.")
      .automatic("auto", default_end(1, outlets, inlets))
      .checked_by(check_ends);
    prm
      .add("Symmetry",
           boundaries.symmetry,
           parts(),
           "The sides of the box along which Stokes flow slips. Other sides "
           "are walls.")
      .checked_by(check_symmetry)
      .only_with("Flow/Model", {"stokes"});
    prm
      .add("Fixed value",
           boundaries.fixed_value,
           parts(),
           "The parts on which diffusion sees u = Problem/Inflow. Nothing "
           "diffuses through the others. \"where 1\" is all of the boundary.")
      .checked_by(check_fixed_value);
  }

  void
  declare_flow(Declarations &prm)
  {
    using Model             = Parameters::FlowModel;
    Parameters::Flow &flow  = prm.parameters.flow;
    const std::string model = "Flow/Model";

    prm.section = "Flow";
    prm
      .add("Model",
           flow.model,
           one_of<Model>({{"given", Model::given},
                          {"darcy", Model::darcy},
                          {"stokes", Model::stokes}}),
           "The flow is given by Problem/Velocity, or computed between walls.")
      .checked_by(check_model);
    prm
      .add("Degree",
           flow.degree,
           count(1, max_degree),
           concatenate("The polynomial degree of the Stokes velocity or the "
                       "Darcy pressure, 1 to ",
                       max_degree,
                       ". It is independent of the solution's."))
      .idle_with(model, {"given"});
    prm
      .add("Pressure drop",
           flow.pressure_drop,
           positive_number(),
           "From the inlets to the outlets. Without those, over one period of "
           "the first periodic direction.")
      .idle_with(model, {"given"});
    prm
      .add("Rate",
           flow.rate,
           or_word("none", positive_number()),
           "The volume per time, or in 2D the area. It replaces Pressure drop.")
      .by_default("")
      .replaces("Flow/Pressure drop")
      .idle_with(model, {"given"});
    prm
      .add("Viscosity",
           flow.viscosity,
           positive_number(),
           "The dynamic viscosity.")
      .idle_with(model, {"given"});
    prm
      .add("Permeability",
           flow.permeability,
           steady_field(),
           "For darcy: a positive expression in x, y, z.")
      .by_default("1")
      .only_with(model, {"darcy"});
    prm
      .add("Tolerance",
           flow.tolerance,
           number(1e-14, 0.1),
           "The solver stops once its residual has fallen by this factor.")
      .idle_with(model, {"given"});
  }
} // namespace cutwind::input
