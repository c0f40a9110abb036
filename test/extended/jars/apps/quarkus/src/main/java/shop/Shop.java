package shop;

import io.vertx.ext.web.Router;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.enterprise.event.Observes;
import org.eclipse.microprofile.health.HealthCheck;
import org.eclipse.microprofile.health.HealthCheckResponse;
import org.eclipse.microprofile.health.Readiness;

@Readiness
@ApplicationScoped
public class Shop implements HealthCheck {
  private volatile boolean soldOut;

  void routes(@Observes Router router) {
    router.get("/who").handler(call -> call.end("quarkus on " + System.getenv("REEVE_SERVER_NAME")));
    router.get("/sell-out").handler(call -> {
      soldOut = true;
      call.end();
    });
  }

  @Override
  public HealthCheckResponse call() {
    return HealthCheckResponse.named("stock").status(!soldOut).build();
  }
}
