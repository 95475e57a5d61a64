// Package kernel steers traffic from Linux into the router's TUN devices, with
// addresses, routes and routing rules.
//
// Routes in the main table lead to the main device. Each interface that sets a
// flag has a device, a table and a rule of its own, which is how the router
// learns where a packet came in.
package kernel
