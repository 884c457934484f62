/** The device is missing, lost, full or unreliable. No result was returned, so the work can be redone on the CPU. */
export class DeviceFailure extends Error {
  override readonly name = "DeviceFailure";
}
