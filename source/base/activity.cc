#include <cutwind/base/activity.h>

namespace cutwind
{
  namespace
  {
    using namespace std::chrono_literals;

    std::ostream     *console             = nullptr;
    bool              console_is_terminal = false;
    const char *const clear_line          = "\r\033[K";
  } // namespace

  Activity::Console::Console(std::ostream *out, const bool is_terminal)
  {
    console             = out;
    console_is_terminal = is_terminal;
  }

  Activity::Console::~Console()
  {
    console = nullptr;
  }

  void
  Activity::announce(const std::string &line)
  {
    if (console != nullptr)
      *console << (console_is_terminal ? clear_line : "") << "  " << line
               << std::endl;
  }

  Activity::Activity(std::string name)
    : name(std::move(name))
    , next_time(std::chrono::steady_clock::now() +
                (console_is_terminal ? 500ms : 3s))
  {}

  Activity::~Activity()
  {
    if (is_shown && console != nullptr && console_is_terminal)
      *console << clear_line << std::flush;
  }

  void
  Activity::advance(const std::size_t total)
  {
    const std::lock_guard<std::mutex> lock(mutex);
    show(std::to_string(100 * ++n_done / total) + "%");
  }

  void
  Activity::report(const std::string &state)
  {
    const std::lock_guard<std::mutex> lock(mutex);
    show(state);
  }

  void
  Activity::show(const std::string &state)
  {
    const auto now = std::chrono::steady_clock::now();
    if (console == nullptr || now < next_time)
      return;
    next_time = now + (console_is_terminal ? 200ms : 10s);
    is_shown  = true;
    *console << (console_is_terminal ? clear_line : "") << "  " << name << ": "
             << state << (console_is_terminal ? "" : "\n") << std::flush;
  }
} // namespace cutwind
