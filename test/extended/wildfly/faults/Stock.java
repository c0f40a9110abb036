package faults;

import jakarta.enterprise.context.ApplicationScoped;
import org.eclipse.microprofile.health.HealthCheck;
import org.eclipse.microprofile.health.HealthCheckResponse;
import org.eclipse.microprofile.health.Readiness;

@Readiness
@ApplicationScoped
public class Stock implements HealthCheck {
    @Override
    public HealthCheckResponse call() {
        return HealthCheckResponse.named("stock").status(!Gate.file("down").exists()).build();
    }
}
