package shop;

import org.springframework.beans.factory.annotation.Value;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.actuate.health.Health;
import org.springframework.boot.actuate.health.HealthIndicator;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.context.annotation.Bean;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

@SpringBootApplication
@RestController
public class Shop {
  private volatile boolean soldOut;

  public static void main(String[] arguments) {
    SpringApplication.run(Shop.class, arguments);
  }

  @GetMapping("/who")
  String who(@Value("${reeve.server.name}") String server) {
    return "spring on " + server;
  }

  @GetMapping("/sell-out")
  void sellOut() {
    soldOut = true;
  }

  @Bean
  HealthIndicator stock() {
    return () -> (soldOut ? Health.down() : Health.up()).build();
  }
}
