#include <cutwind/base/spelling.h>

#include <cutwind/input/reading.h>
#include <cutwind/input/sections.h>

#include <deal.II/base/parameter_handler.h>
#include <deal.II/base/patterns.h>

#include <sstream>
#include <stdexcept>

namespace cutwind::input
{
  namespace
  {
    using dealii::ParameterHandler;

    /// A deal.II pattern for texts that are still to be evaluated, such as
    /// "angle/100" for a number from 0 to 1.
    class Unevaluated : public dealii::Patterns::Anything
    {
    public:
      explicit Unevaluated(std::function<bool(const std::string &)> accepts)
        : accepts(std::move(accepts))
      {}

      bool
      match(const std::string &text) const override
      {
        return accepts(text);
      }

      std::unique_ptr<PatternBase>
      clone() const override
      {
        return std::make_unique<Unevaluated>(accepts);
      }

    private:
      std::function<bool(const std::string &)> accepts;
    };

    template <typename Action>
    void
    in_section(ParameterHandler  &handler,
               const std::string &section,
               const Action      &action)
    {
      if (!section.empty())
        handler.enter_subsection(section);
      action();
      if (!section.empty())
        handler.leave_subsection();
    }
  } // namespace

  Reading::Reading(const Settings &settings)
    : declarations(settings.declare)
    , settings(settings)
    , parameters(declarations.parameters)
    , handler(std::make_unique<ParameterHandler>())
  {
    for (const Declaration &declaration : declarations.all)
      in_section(*handler, declaration.section, [&]() {
        declare(declaration);
      });
  }

  Reading::~Reading() = default;

  void
  Reading::declare(const Declaration &declaration)
  {
    // deal.II tries the pattern on the default at once, when the constants and
    // the dimension are not known. That try is passed over.
    const auto accepts = [this, &declaration](const std::string &text) {
      const Setting setting =
        settings[declaration.path()].with(unescape_from_prm(text));
      return progress[setting.path] == Progress::unread ||
             is_left_open(declaration, setting) ||
             declaration.syntax.accepts(setting, parameters.constants);
    };

    const auto &choices = declaration.syntax.choices;
    handler->declare_entry(declaration.name,
                           declaration.default_text,
                           Unevaluated(accepts),
                           declaration.documentation +
                             (choices.empty() ?
                                "" :
                                " One of: " + join(choices, ", ") + "."));
  }

  bool
  Reading::is_left_open(const Declaration &declaration,
                        const Setting     &setting) const
  {
    if (setting.text.empty())
      return declaration.default_text.empty() || declaration.is_required;
    return declaration.assign_automatically &&
           !declaration.default_text.empty() &&
           setting.is(declaration.default_text);
  }

  const Parameters &
  Reading::read(const std::string &path)
  {
    if (progress.at(path) == Progress::done)
      return parameters;
    if (progress.at(path) == Progress::begun)
      throw std::logic_error("The value of " + path + " depends on itself.");
    progress.at(path) = Progress::begun;

    const Declaration &declaration = declaration_at(path);
    const Setting     &setting     = settings[path];
    try
      {
        in_section(*handler, declaration.section, [&]() {
          handler->set(declaration.name, escape_for_prm(setting.text));
        });
      }
    catch (const ParameterHandler::ExcValueDoesNotMatchPattern &)
      {
        setting.refuse(
          declaration.syntax.complaint(setting, parameters.constants));
      }

    // This is no action of the handler, since it may read other sections.
    if (!is_left_open(declaration, setting))
      declaration.assign(setting, *this);
    else if (declaration.assign_automatically)
      declaration.assign_automatically(*this);

    progress.at(path) = Progress::done;
    return parameters;
  }

  void
  Reading::read_all()
  {
    read("Constants");
    for (const Declaration &declaration : declarations.all)
      {
        read(declaration.path());

        // All later settings may use the cell size like a constant.
        if (declaration.path() == "Mesh/Cells")
          declarations.parameters.constants["h"] = shortest_edge(*this);
      }

    for (const Declaration &declaration : declarations.all)
      if (const Setting &setting = settings[declaration.path()];
          setting.text.empty() && declaration.is_required &&
          declaration.is_required() && replacement(declaration) == nullptr)
        setting.refuse("a value is required." + declaration.advice_if_missing);

    for (const Declaration &declaration : declarations.all)
      for (const Declaration::Check &check : declaration.checks)
        check(settings[declaration.path()], *this);
    declarations.parameters.constants.erase("h");
  }

  bool
  Reading::is_changed(const Declaration &declaration) const
  {
    // The texts differ for "1/2" and "0.5", and the values do not.
    return settings[declaration.path()].text != declaration.default_text &&
           (declaration.assign_automatically ||
            declaration.value_text(parameters.dimension) !=
              declaration.initial_text(parameters.dimension));
  }

  const Declaration *
  Reading::replacement(const Declaration &declaration) const
  {
    for (const Declaration &other : declarations.all)
      for (const std::string &path : other.replaced)
        if (&declaration_at(path) == &declaration && is_changed(other))
          return &other;
    return nullptr;
  }

  void
  Reading::warn_of_idle_settings()
  {
    for (const Declaration &declaration : declarations.all)
      {
        const Declaration *cause = replacement(declaration);
        for (const auto &[path, words, words_switch_off] : declaration.switches)
          {
            const Declaration &other = declaration_at(path);
            const std::string  value = other.value_text(parameters.dimension);
            if (words_switch_off ==
                (std::count(words.begin(), words.end(), value) > 0))
              cause = &other;
          }
        if (cause == nullptr || !is_changed(declaration) ||
            (declaration.is_never_idle && declaration.is_never_idle()))
          continue;

        const Setting &idle  = settings[declaration.path()];
        const Setting &other = settings[cause->path()];
        if (other.sequence < idle.sequence ||
            other.origin.source == idle.origin.source)
          warnings.push_back(idle.name() + ": has no effect with " +
                             other.mention() + ".");
      }
  }

  const Declaration &
  Reading::declaration_at(const std::string &path) const
  {
    for (const Declaration &declaration : declarations.all)
      if (declaration.path() == path)
        return declaration;
    throw std::logic_error("No setting " + path + " is declared.");
  }

  std::string
  Reading::mention(const std::string &path) const
  {
    const Declaration &declaration = declaration_at(path);
    const Setting     &setting     = settings[path];
    return (declaration.assign_automatically &&
                is_left_open(declaration, setting) ?
              setting.with(declaration.value_text(parameters.dimension)) :
              setting)
      .mention();
  }

  std::string
  Reading::print(const bool with_documentation) const
  {
    std::ostringstream out;
    handler->print_parameters(out,
                              (with_documentation ?
                                 ParameterHandler::PRM :
                                 ParameterHandler::ShortPRM) |
                                ParameterHandler::KeepDeclarationOrder);
    return out.str();
  }
} // namespace cutwind::input
