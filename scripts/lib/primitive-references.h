// better-sqlite3 keeps references to strings, and Node-API 9 keeps them only to objects. This puts each
// primitive in an array of one, and takes it out again when the reference is read.
//
// NAPI_EXPERIMENTAL would allow such references too. But it runs finalizers inside the garbage collector,
// and Node aborts if SQLite is throwing an error at that moment.
#include <node_api.h>
#include <unordered_set>

namespace primitive_references {

static thread_local std::unordered_set<napi_ref> boxed;

// Unlike a reference, an array cannot be used while an error is being thrown, so the error is set aside.
template <typename Work> static napi_status WithoutPendingError(napi_env env, Work work) {
  bool pending = false;
  napi_value error = nullptr;
  napi_is_exception_pending(env, &pending);
  if (pending) napi_get_and_clear_last_exception(env, &error);
  napi_status status = work();
  if (pending) napi_throw(env, error);
  return status;
}

static napi_status Create(napi_env env, napi_value value, uint32_t count, napi_ref* result) {
  if (napi_create_reference(env, value, count, result) == napi_ok) return napi_ok;
  napi_value box;
  napi_status status = napi_create_array_with_length(env, 1, &box);
  if (status == napi_ok) status = WithoutPendingError(env, [&] { return napi_set_element(env, box, 0, value); });
  if (status == napi_ok) status = napi_create_reference(env, box, count, result);
  if (status == napi_ok) boxed.insert(*result);
  return status;
}

static napi_status Read(napi_env env, napi_ref reference, napi_value* result) {
  napi_status status = napi_get_reference_value(env, reference, result);
  if (status != napi_ok || *result == nullptr || boxed.count(reference) == 0) return status;
  return WithoutPendingError(env, [&] { return napi_get_element(env, *result, 0, result); });
}

static napi_status Delete(napi_env env, napi_ref reference) {
  boxed.erase(reference);
  return napi_delete_reference(env, reference);
}

}  // namespace primitive_references

#define napi_create_reference primitive_references::Create
#define napi_get_reference_value primitive_references::Read
#define napi_delete_reference primitive_references::Delete
